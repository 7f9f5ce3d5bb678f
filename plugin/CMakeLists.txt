file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/(entry|launcher)\\.cpp$")
add_library(ace_styles OBJECT ${sources}) # not an archive, since nothing refers to a form's file
target_include_directories(ace_styles PUBLIC .)
target_link_libraries(ace_styles PUBLIC ace_lammps ace_static ${CMAKE_DL_LIBS})
# The ELECTRODE package's base class gained a virtual destructor. The plugin checks this at run time.
set(last_release_without_it 20250204)
target_compile_definitions(ace_styles PUBLIC
  ACE_ELECTRODE_HAS_DESTRUCTOR=$<VERSION_GREATER:${ace_lammps_version},${last_release_without_it}>)

# A plugin that accepts the LAMMPS release `version`. It links neither LAMMPS nor MPI, and stays
# mapped, since releases before 2025 destroy a kspace style after unloading its code.
function(ace_add_plugin target version)
  set(folder ${PROJECT_SOURCE_DIR}/plugin)
  add_library(${target} MODULE ${folder}/entry.cpp)
  target_link_libraries(${target} PRIVATE ace_styles)
  target_compile_definitions(${target} PRIVATE ACE_LAMMPS_VERSION=${version})
  target_link_options(${target} PRIVATE LINKER:-z,nodelete LINKER:--version-script=${folder}/exports.map)
  set_target_properties(${target} PROPERTIES PREFIX "")
endfunction()

set(first_release_with_kspace_plugins 20220504)

if(ace_lammps_version GREATER_EQUAL first_release_with_kspace_plugins)
  ace_add_plugin(aceperiodicplugin ${ace_lammps_version})
  if(SKBUILD)
    install(TARGETS aceperiodicplugin DESTINATION lammps_ace_periodic)
  else()
    install(TARGETS aceperiodicplugin DESTINATION ${CMAKE_INSTALL_LIBDIR}/lammps/plugins)
  endif()
elseif(NOT ace_lammps_library)
  message(FATAL_ERROR "LAMMPS ${ace_lammps_version} cannot load kspace plugins, and the launcher "
                      "needs its shared library: rebuild LAMMPS with -DBUILD_SHARED_LIBS=ON")
endif()

if(ace_lammps_library)
  add_executable(lmp-ace launcher.cpp)
  target_link_libraries(lmp-ace PRIVATE ace_styles ${ace_lammps_library} ${ace_mpi_library})
  target_compile_definitions(lmp-ace PRIVATE ACE_LAMMPS_VERSION=${ace_lammps_version})
  set_target_properties(lmp-ace PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS lmp-ace)
endif()

# Every build ends by running two ions in its LAMMPS, where that is at hand. Without the PLUGIN
# package, only the launcher can.
if(NOT ACE_LMP AND TARGET lmp-ace)
  set(ACE_LMP ${CMAKE_CURRENT_BINARY_DIR}/lmp-ace)
elseif(NOT ACE_LMP AND TARGET aceperiodicplugin)
  set(ACE_LMP ${ace_lammps_program})
endif()
set(ACE_LMP ${ACE_LMP} PARENT_SCOPE)
if(ACE_LMP AND ACE_TRY_LOADING)
  foreach(target aceperiodicplugin lmp-ace)
    if(TARGET ${target})
      list(APPEND built ${target})
    endif()
  endforeach()
  add_custom_command(
    OUTPUT loaded DEPENDS ${built} COMMENT "Running two ions in ${ACE_LMP}" VERBATIM
    COMMAND ${CMAKE_COMMAND} -DLMP=${ACE_LMP} -DPROGRAM=${ace_lammps_program} -P ${PROJECT_SOURCE_DIR}/cmake/TryLoading.cmake
    COMMAND ${CMAKE_COMMAND} -E touch loaded)
  add_custom_target(try_loading ALL DEPENDS loaded)
endif()

# ace-compare: the library that it preloads, and a launcher that knows this build.
add_library(acescratch MODULE compare/scratch.c)
target_link_libraries(acescratch PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(acescratch PRIVATE _GNU_SOURCE)
target_compile_options(acescratch PRIVATE -U_FORTIFY_SOURCE -fno-sanitize=all)
target_link_options(acescratch PRIVATE -fno-sanitize=all)
set_target_properties(acescratch PROPERTIES C_VISIBILITY_PRESET default)
if(SKBUILD)
  install(TARGETS acescratch DESTINATION lammps_ace_periodic)
else()
  configure_file(compare/ace-compare.in ${PROJECT_BINARY_DIR}/bin/ace-compare @ONLY)
endif()
