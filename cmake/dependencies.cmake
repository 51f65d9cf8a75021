# Finds every library, and names all that are missing in one message.

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

set(missing_libraries "")

macro(need_package name debian_package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    string(APPEND missing_libraries "  ${name} ${ARGN} (Debian: ${debian_package})\n")
  endif()
endmacro()

macro(need_module name debian_package)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${name})
  if(NOT ${name}_FOUND)
    string(APPEND missing_libraries "  ${name} (Debian: ${debian_package})\n")
  endif()
endmacro()

need_package(Boost libboost1.81-dev 1.81)
need_package(CLI11 libcli11-dev)
need_package(EXPAT libexpat1-dev 2.4)
need_package(nlohmann_json nlohmann-json3-dev 3.11)
need_package(OpenSSL libssl-dev 3)
need_package(pugixml libpugixml-dev)
need_package(Python3 python3 COMPONENTS Interpreter)
need_package(spdlog libspdlog-dev)
need_package(fmt libfmt-dev)
need_package(ZLIB zlib1g-dev)
need_module(apr-util-1 libaprutil1-dev)
need_module(libbrotlidec libbrotli-dev)
need_module(libbrotlienc libbrotli-dev)
need_module(liblzma liblzma-dev)
need_module(libxxhash libxxhash-dev)
need_module(libzstd libzstd-dev)
need_module(sqlite3 libsqlite3-dev)
if(STRUCTCACHE_TESTS)
  need_package(GTest "libgtest-dev, libgmock-dev" CONFIG)
  need_package(LibXml2 libxml2-dev)
endif()

# Has zlib take its input as const.
add_compile_definitions(ZLIB_CONST)

if(missing_libraries)
  message(FATAL_ERROR "Install these libraries, then try again:\n${missing_libraries}")
endif()
