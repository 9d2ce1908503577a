common_sources += files(
  'clock.c',
  'csv.c',
  'document.c',
  'ini.c',
  'npz.c',
  'syntax.c',
  'text.c',
  'xml.c',
  'yaml.c',
  'zip.c',
)

# The part of GLib that inflates.
common_deps += dependency('gio-2.0')
