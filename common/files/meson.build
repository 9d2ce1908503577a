common_sources += files(
  'csv.c',
  'document.c',
  'text.c',
  'xml.c',
  'yaml.c',
)
