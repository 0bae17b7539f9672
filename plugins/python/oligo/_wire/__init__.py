"""The protocol, as plugins/plugin.proto defines it. Nothing here is for a plugin's author."""
