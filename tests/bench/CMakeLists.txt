add_executable(xpath_speed xpath_speed.cpp)
target_link_libraries(xpath_speed PRIVATE structcache_xml fmt::fmt)

add_executable(expat_pass expat_pass.cpp)
target_link_libraries(expat_pass PRIVATE EXPAT::EXPAT)
