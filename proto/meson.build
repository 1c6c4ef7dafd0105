protobuf_c = dependency('libprotobuf-c')

# protobuf-c 1.5 deprecates protoc-c. protoc runs the same generator as a plugin.
protoc = find_program('protoc', 'protoc-c')

proto_file = files('paneld.proto')
proto_generated = custom_target(
  input: proto_file,
  output: ['paneld.pb-c.c', 'paneld.pb-c.h'],
  command: [protoc, '--proto_path=@CURRENT_SOURCE_DIR@', '--c_out=@OUTDIR@', '@INPUT@'],
)

proto_sources = [files('arena.c', 'framing.c', 'socket_path.c'), proto_generated]
proto_library = static_library(
  'proto',
  proto_sources,
  include_directories: root_include,
  dependencies: protobuf_c,
  build_by_default: false,
)

proto = declare_dependency(
  sources: proto_generated[1],
  link_with: proto_library,
  include_directories: root_include,
  dependencies: protobuf_c,
)

install_data(proto_file, install_dir: data_dir)
