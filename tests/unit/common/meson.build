unit_tests += {
  'common-file': {'sources': files('file.c')},
  'common-parse': {'sources': files('parse.c')},
  'common-text': {'sources': files('text.c')},
}
