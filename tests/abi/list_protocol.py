#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Prints each field and enum value of a .proto file on a line, with all that a peer relies on.

A change is compatible if every line from before is still there, and no field is required.
"""

import pathlib
import subprocess
import sys

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from google.protobuf.descriptor_pb2 import FileDescriptorSet


def describe(message, field):
    words = [Field.Label.Name(field.label), field.type_name or Field.Type.Name(field.type)]
    if field.HasField("default_value"):
        words.append(f"default={field.default_value}")
    if field.HasField("oneof_index"):
        words.append(f"oneof={message.oneof_decl[field.oneof_index].name}")
    if field.options.packed:
        words.append("packed")
    return " ".join(words)


def list_scope(scope, messages, enums):
    for enum in enums:
        for value in enum.value:
            print(f"{scope}.{enum.name}.{value.name} = {value.number}")
    for message in messages:
        for field in message.field:
            print(f"{scope}.{message.name}.{field.name} = {field.number} {describe(message, field)}")
        list_scope(f"{scope}.{message.name}", message.nested_type, message.enum_type)


path = pathlib.Path(sys.argv[1])
compiled = subprocess.check_output(["protoc", f"-I{path.parent}", "-o/dev/stdout", path.name])
(file,) = FileDescriptorSet.FromString(compiled).file
list_scope(file.package, file.message_type, file.enum_type)
