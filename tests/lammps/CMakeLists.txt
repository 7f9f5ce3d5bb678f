add_executable(compare compare.c)
target_link_libraries(compare PRIVATE m)
add_library(dirty MODULE dirty.c)

if(TARGET aceperiodicplugin)
  ace_add_plugin(stranger 20220623) # one that was built for another release
  set(plugins -DSTRANGER=$<TARGET_FILE:stranger> -DPLUGIN=$<TARGET_FILE:aceperiodicplugin>)
endif()
find_path(ACE_LAMMPS_EXAMPLES peptide/in.peptide PATH_SUFFIXES share/lammps/examples
          HINTS ${LAMMPS_SOURCE_DIR}/examples)

set(names analysis bonded cells charges comparison control defects differences dispersion electrodes errors fallbacks
          features memory molecules pressure ranges seams solvers styles suffix workflows)
if(ACE_LAMMPS_EXAMPLES)
  list(APPEND names stock)
endif()
if(NOT ACE_MPIEXEC MATCHES "oversubscribe") # MPICH spins when ranks outnumber cores
  set(ranks -DMOST_RANKS=2)
endif()
foreach(name cells solvers stock) # with these, a first build and its tests would near ten minutes
  set(length_of_${name} LONG)
endforeach()
foreach(name IN LISTS names)
  ace_script_test(lammps/${name} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.cmake ${length_of_${name}}
                  -DCOMPARE=$<TARGET_FILE:compare> -DDIRTY=$<TARGET_FILE:dirty>
                  -DBUILD=${PROJECT_BINARY_DIR} -DEXAMPLES=${ACE_LAMMPS_EXAMPLES} ${plugins} ${ranks})
endforeach()
set_tests_properties(lammps/electrodes PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED: no ELECTRODE")
# The short test for further builds of LAMMPS: each pair style once.
ace_script_test(lammps/short ${CMAKE_CURRENT_SOURCE_DIR}/features.cmake LONG
                -DCOMPARE=$<TARGET_FILE:compare> -DCASES=17 -DFIRST=101 -DMOST_RANKS=2)
ace_script_test(lammps/drift ${CMAKE_CURRENT_SOURCE_DIR}/drift.cmake LONG)
