add_library(ace_flags INTERFACE)
target_include_directories(ace_flags INTERFACE . include)
target_compile_definitions(ace_flags INTERFACE _XOPEN_SOURCE=700 _DEFAULT_SOURCE)
# These relax no arithmetic but the rounding between a product and a sum.
target_compile_options(ace_flags INTERFACE
  -fno-math-errno -fno-trapping-math -ffp-contract=fast -fopenmp-simd)

# The kernels, once for each instruction set and precision.
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  target_compile_definitions(ace_flags INTERFACE ACE_HAVE_X86)
endif()
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
foreach(isa IN LISTS instruction_sets)
  foreach(precision 4 8)
    set(target ace_kernels_${isa}_${precision})
    add_library(${target} OBJECT simd/kernels.c simd/near_kernels.c simd/taylor_kernels.c)
    target_link_libraries(${target} PRIVATE ace_flags)
    target_compile_definitions(${target} PRIVATE ACE_ISA=${isa} ACE_PRECISION=${precision})
    target_compile_options(${target} PRIVATE ${flags_${isa}} -Wno-psabi)
    list(APPEND objects $<TARGET_OBJECTS:${target}>)
  endforeach()
  target_sources(ace_kernels_${isa}_8 PRIVATE simd/bonded_kernels.c)
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "simd/.*kernels\\.c$")
add_library(ace_objects OBJECT ${sources})
target_compile_definitions(ace_objects PRIVATE ACE_BUILDING_SHARED ACE_VERSION="${PROJECT_VERSION}")
list(APPEND objects $<TARGET_OBJECTS:ace_objects>)

set(needs m)
if(TARGET ace_mpi)
  list(APPEND needs ace_mpi)
endif()
if(ACE_OPENMP)
  find_package(OpenMP COMPONENTS C)
  if(OpenMP_C_FOUND)
    list(APPEND needs OpenMP::OpenMP_C)
  endif()
endif()
target_link_libraries(ace_objects PRIVATE ace_flags ${needs})

# The plugin and the tests link the static library. Other programs get the shared one.
add_library(ace_static STATIC ${objects})
target_include_directories(ace_static INTERFACE include)
target_link_libraries(ace_static INTERFACE ${needs})

if(NOT SKBUILD)
  add_library(ace_periodic SHARED ${objects})
  target_include_directories(ace_periodic INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(ace_periodic PRIVATE ${needs} ${ace_mpi_library})
  set_target_properties(ace_periodic PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH_USE_LINK_PATH ON)
  if(IS_ABSOLUTE "${ace_mpi_library}") # the wheel's, which may lie inside the build tree
    get_filename_component(mpi_folder ${ace_mpi_library} DIRECTORY)
    set_target_properties(ace_periodic PROPERTIES INSTALL_RPATH ${mpi_folder})
  endif()
  include(../cmake/Install.cmake)
endif()
