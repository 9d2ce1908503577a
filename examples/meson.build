c_examples = [
  executable('read-metas', 'read-metas.c', dependencies: obstacle_dep),
  executable('own-detection', 'own-detection.c', dependencies: obstacle_dep),
]
