# Writes HTML5's named characters, from Python's standard library, as `{"name", "text"},` lines.
#
# This happens while configuring, so that a linter finds the file without a build.
execute_process(
  COMMAND ${Python3_EXECUTABLE} -c [[
from html.entities import html5
for name in sorted(key[:-1] for key in html5 if key.endswith(";")):
    text = "".join("\\%03o" % byte for byte in html5[name + ";"].encode())
    print('{"%s", "%s"},  // NOLINT(modernize-raw-string-literal)' % (name, text))
]]
  OUTPUT_VARIABLE entities
  COMMAND_ERROR_IS_FATAL ANY)
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/generated/html_entities.inc CONTENT "@entities@" @ONLY)
target_include_directories(structcache_xml PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
