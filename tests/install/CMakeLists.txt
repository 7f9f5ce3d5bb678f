ace_script_test(install/library ${CMAKE_CURRENT_SOURCE_DIR}/library.cmake
                -DBUILD=${PROJECT_BINARY_DIR} -DCC=${CMAKE_C_COMPILER} -DNM=${CMAKE_NM})
ace_script_test(install/arithmetic ${CMAKE_CURRENT_SOURCE_DIR}/arithmetic.cmake -DCC=${CMAKE_C_COMPILER})
if(TARGET ace_lammps)
  ace_script_test(install/hosts ${CMAKE_CURRENT_SOURCE_DIR}/hosts.cmake)
endif()
if(ace_host STREQUAL "wheel")
  ace_script_test(install/pip ${CMAKE_CURRENT_SOURCE_DIR}/pip.cmake LONG -DPYTHON=${Python_EXECUTABLE})
endif()
