# The examples, the calibration tool, the launch lines and the manual, as users get them.

test('shipping-accessors', executable('accessors', 'accessors.c', dependencies: support_dep),
  env: test_env, depends: plugin, timeout: 600)

static_env = test_env
static_env.set('GST_REGISTRY_DISABLE', 'yes')
test('shipping-static',
  executable('static', 'static.c', include_directories: '..',
    dependencies: [static_plugin_dep, check_dep]),
  env: static_env, timeout: 600)

# Neither gst-launch nor Python can load a sanitized plugin.
if sanitized
  subdir_done()
endif

shipping_env = test_env
shipping_env.set('BUILD_DIR', meson.project_build_root())
shipping_env.set('GST_OBSTACLE_DEMO_PLUGINS', plugin_build_dir)
shipping_env.set('PYTHONDONTWRITEBYTECODE', '1')
shipping_env.prepend('PATH', meson.project_build_root() / 'tools')
shipping_env.prepend('GI_TYPELIB_PATH', obstacle_build_dir)
shipping_env.prepend('LD_LIBRARY_PATH', obstacle_build_dir)

# With -v, unittest says why it skips a case.
foreach name, program : {
  'examples': [files('applications.py'), ['-v', 'Examples']],
  'api': [files('../../scripts/api-reference'), ['--check']],
  'calibration': [files('calibration.py'), ['-v']],
  'command': [files('command.py'), ['-v']],
  'counting': [files('counting.py'), ['-v']],
  'demo': [files('applications.py'), ['-v', 'Demo']],
  'launch-lines': [files('launch_lines.py'), ['-v']],
  'mavlink': [files('mavlink.py'), ['-v']],
  'recordings': [files('recordings.py'), ['-v']],
  'reference': [files('../../scripts/element-reference'), ['--check']],
  'scoring': [files('scoring.py'), ['-v']],
}
  test('shipping-' + name, program[0], args: program[1], suite: 'shipping', env: shipping_env,
    depends: [plugin, static_plugin, obstacle_gir, get_variable('command', []), get_variable('c_examples', [])], timeout: 600)
endforeach
