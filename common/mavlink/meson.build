common_sources += files(
  'address.c',
  'listener.c',
  'packet.c',
  'sectors.c',
  'sender.c',
  'vehicle-state.c',
)
