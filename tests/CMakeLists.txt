include(GoogleTest)

add_subdirectory(xml)
