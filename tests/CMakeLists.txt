include(GoogleTest)

add_subdirectory(xml)
add_subdirectory(core)
add_subdirectory(config)
add_subdirectory(server)
add_subdirectory(e2e)
add_subdirectory(bench)
add_subdirectory(fuzz)
