# Finds LAMMPS and the MPI that goes with it. Defines, where they apply:
#   ace_lammps           target: its headers and definitions
#   ace_lammps_version   its release date, as 20250722
#   ace_lammps_library   its shared library, if the launcher can be built on it
#   ace_lammps_program   its `lmp`, if that is at hand
#   ace_mpi              target: the MPI headers
#   ace_mpi_library      what a program links for MPI; the plugin takes it from LAMMPS

set(LAMMPS_SOURCE_DIR "" CACHE PATH "The top of a LAMMPS source tree")
set(LAMMPS_BUILD_DIR "" CACHE PATH "The CMake build tree of that LAMMPS")
set(LAMMPS_SIZES smallbig CACHE STRING "Integer sizes of a LAMMPS that was built without CMake")
set(ACE_LMP "" CACHE STRING "The command that runs LAMMPS with the style available")

include(cmake/Hosts.cmake)

# What the user names comes first, and is never swapped for another.
set(ace_host ${ACE_LAMMPS})
ace_find_named_prefix(lammps_prefix)
if(ace_host STREQUAL auto AND (LAMMPS_SOURCE_DIR OR LAMMPS_BUILD_DIR))
  set(ace_host source)
elseif(ace_host MATCHES "^(auto|installed)$" AND lammps_prefix AND EXISTS ${lammps_prefix}/conda-meta)
  set(ace_host conda)
elseif(ace_host STREQUAL auto AND (lammps_prefix OR LAMMPS_DIR))
  set(ace_host installed)
elseif(ace_host STREQUAL auto)
  ace_guess_host(ace_host)
endif()

if(ace_host MATCHES "^(wheel|conda|installed|source)$")
  enable_language(CXX)
  set(CMAKE_CXX_STANDARD 17)
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
  cmake_language(CALL ace_find_${ace_host})
elseif(NOT ace_host STREQUAL none)
  message(FATAL_ERROR "ACE_LAMMPS is '${ACE_LAMMPS}'; choose auto, wheel, conda, installed, source or none")
endif()

if(ACE_MPI AND NOT mpi_includes)
  if(ace_host STREQUAL none)
    find_package(MPI COMPONENTS C)
  else()
    find_package(MPI REQUIRED COMPONENTS C)
  endif()
  if(MPI_C_FOUND)
    set(mpi_includes $<TARGET_PROPERTY:MPI::MPI_C,INTERFACE_INCLUDE_DIRECTORIES>)
    set(ace_mpi_library MPI::MPI_C)
  endif()
endif()
set(ACE_MPIEXEC "${MPIEXEC_EXECUTABLE}" CACHE STRING "The MPI launcher, with its options")
if(mpi_includes)
  add_library(ace_mpi INTERFACE)
  target_include_directories(ace_mpi SYSTEM INTERFACE ${mpi_includes})
  target_compile_definitions(ace_mpi INTERFACE ACE_HAVE_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

if(ace_host STREQUAL none)
  message(STATUS "ace/periodic: no LAMMPS, so building the library alone")
  return()
endif()

# libstdc++ has two kinds of std::string, and a function's symbol tells which it takes.
foreach(binary IN LISTS lammps_binaries)
  file(STRINGS ${binary} symbol REGEX "^_ZN9LAMMPS_NS5Error3allERK" LIMIT_COUNT 1)
  if(symbol MATCHES "allERKSs")
    list(APPEND lammps_definitions _GLIBCXX_USE_CXX11_ABI=0)
  elseif(symbol MATCHES "__cxx11")
    list(APPEND lammps_definitions _GLIBCXX_USE_CXX11_ABI=1)
  endif()
  if(symbol)
    break()
  endif()
endforeach()

add_library(ace_lammps INTERFACE)
target_include_directories(ace_lammps SYSTEM INTERFACE ${lammps_includes})
target_compile_definitions(ace_lammps INTERFACE ${lammps_definitions})
message(STATUS "ace/periodic: building for LAMMPS ${ace_lammps_version} (${ace_host})")
