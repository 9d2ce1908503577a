scene_sources = files(
  'course.c',
  'film.c',
  'flaws.c',
  'grain.c',
  'models.c',
  'paint.c',
  'renderer.c',
  'scene.c',
  'scenes.c',
  'solids.c',
  'stage.c',
  'vehicle.c',
)
common_sources += scene_sources
