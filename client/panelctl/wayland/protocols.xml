<?xml version="1.0" encoding="UTF-8"?>
<!--
  SPDX-License-Identifier: MIT

  The signatures that panelctl needs of four Wayland extensions: wlr-screencopy, wlr-virtual-pointer,
  virtual-keyboard and xdg-output. Debian packages only the last of them.

  A message's opcode is its position in its interface. So each interface lists every event of the version
  given here, and every request up to the last one that panelctl sends.
-->
<protocol name="panelctl">
  <interface name="zwlr_screencopy_manager_v1" version="2">
    <request name="capture_output">
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="with_cursor" type="int"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
  </interface>

  <interface name="zwlr_screencopy_frame_v1" version="2">
    <request name="copy">
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>
    <request name="destroy" type="destructor"/>
    <event name="buffer">
      <arg name="format" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
      <arg name="stride" type="uint"/>
    </event>
    <event name="flags">
      <arg name="flags" type="uint"/>
    </event>
    <event name="ready">
      <arg name="seconds_high" type="uint"/>
      <arg name="seconds_low" type="uint"/>
      <arg name="nanoseconds" type="uint"/>
    </event>
    <event name="failed"/>
    <request name="copy_with_damage" since="2">
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>
    <event name="damage" since="2">
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>
    <enum name="flags" bitfield="true">
      <entry name="y_invert" value="1"/>
    </enum>
  </interface>

  <interface name="zwlr_virtual_pointer_manager_v1" version="1">
    <request name="create_virtual_pointer">
      <arg name="seat" type="object" interface="wl_seat" allow-null="true"/>
      <arg name="pointer" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>
  </interface>

  <interface name="zwlr_virtual_pointer_v1" version="1">
    <request name="motion">
      <arg name="time_ms" type="uint"/>
      <arg name="dx" type="fixed"/>
      <arg name="dy" type="fixed"/>
    </request>
    <request name="motion_absolute">
      <arg name="time_ms" type="uint"/>
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </request>
    <request name="button">
      <arg name="time_ms" type="uint"/>
      <arg name="code" type="uint"/>
      <arg name="pressed" type="uint"/>
    </request>
    <request name="axis">
      <arg name="time_ms" type="uint"/>
      <arg name="axis" type="uint"/>
      <arg name="distance" type="fixed"/>
    </request>
    <request name="frame"/>
  </interface>

  <interface name="zwp_virtual_keyboard_manager_v1" version="1">
    <request name="create_virtual_keyboard">
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="keyboard" type="new_id" interface="zwp_virtual_keyboard_v1"/>
    </request>
  </interface>

  <interface name="zwp_virtual_keyboard_v1" version="1">
    <request name="keymap">
      <arg name="format" type="uint"/>
      <arg name="fd" type="fd"/>
      <arg name="size" type="uint"/>
    </request>
    <request name="key">
      <arg name="time_ms" type="uint"/>
      <arg name="code" type="uint"/>
      <arg name="pressed" type="uint"/>
    </request>
    <request name="modifiers">
      <arg name="depressed" type="uint"/>
      <arg name="latched" type="uint"/>
      <arg name="locked" type="uint"/>
      <arg name="group" type="uint"/>
    </request>
  </interface>

  <interface name="zxdg_output_manager_v1" version="2">
    <request name="destroy" type="destructor"/>
    <request name="get_xdg_output">
      <arg name="xdg_output" type="new_id" interface="zxdg_output_v1"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
  </interface>

  <interface name="zxdg_output_v1" version="2">
    <request name="destroy" type="destructor"/>
    <event name="logical_position">
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </event>
    <event name="logical_size">
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
    <event name="done"/>
    <event name="name" since="2">
      <arg name="name" type="string"/>
    </event>
    <event name="description" since="2">
      <arg name="description" type="string"/>
    </event>
  </interface>
</protocol>
