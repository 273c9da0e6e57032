# For cmake-js. A site links its own BLAS and LAPACK through CMake's BLA_VENDOR or
# LAPACK_LIBRARIES, and its other libraries through CMAKE_PREFIX_PATH. See docs/installation.md.
cmake_minimum_required(VERSION 3.18)
project(resolvent C CXX)

option(RESOLVENT_WERROR "Treat warnings as errors" OFF)
option(RESOLVENT_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src-native/*.cpp)
add_library(resolvent SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(resolvent PROPERTIES PREFIX "" SUFFIX ".node" CXX_STANDARD 17
                                           CXX_VISIBILITY_PRESET hidden)
target_compile_definitions(resolvent PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
                                             NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(resolvent PRIVATE -Wall -Wextra $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>
                                         $<$<BOOL:${RESOLVENT_WERROR}>:-Werror>)
if(RESOLVENT_SANITIZE)
  target_compile_options(resolvent PRIVATE -O1 -g -fsanitize=address,undefined
                                           -fno-sanitize-recover=all)
  target_link_options(resolvent PRIVATE -fsanitize=address,undefined)
endif()

execute_process(COMMAND node -p "path.resolve(require('node-addon-api').include_dir)"
                WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} OUTPUT_VARIABLE addon_api
                OUTPUT_STRIP_TRAILING_WHITESPACE)
target_include_directories(resolvent PRIVATE src-native)
target_include_directories(resolvent SYSTEM PRIVATE ${CMAKE_JS_INC} ${addon_api})

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(resolvent PRIVATE -Wl,--disable-new-dtags -Wl,-z,nodelete -Wl,-z,initfirst
                                        -Wl,--no-as-needed)
endif()

# BLAS comes first, so that ARPACK and SuiteSparse bind to it too.
if(NOT LAPACK_LIBRARIES)
  find_package(LAPACK REQUIRED)
endif()
if(LAPACK_LIBRARIES MATCHES "openblas[^/;]*\\.so")
  target_compile_definitions(resolvent PRIVATE RESOLVENT_GUARD_OPENBLAS)
endif()
find_package(Threads REQUIRED)
target_link_libraries(resolvent PRIVATE ${LAPACK_LIBRARIES} Threads::Threads ${CMAKE_DL_LIBS}
                                        ${CMAKE_JS_LIB})
foreach(name arpack umfpack cholmod fftw3)
  find_path(${name}_INCLUDE ${name}.h PATH_SUFFIXES arpack suitesparse REQUIRED)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  target_include_directories(resolvent SYSTEM PRIVATE ${${name}_INCLUDE})
  target_link_libraries(resolvent PRIVATE ${${name}_LIBRARY})
endforeach()
