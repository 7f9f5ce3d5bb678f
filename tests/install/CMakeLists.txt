ace_script_test(install/library ${CMAKE_CURRENT_SOURCE_DIR}/library.cmake
                -DBUILD=${PROJECT_BINARY_DIR} -DCC=${CMAKE_C_COMPILER} -DNM=${CMAKE_NM})
ace_script_test(install/arithmetic ${CMAKE_CURRENT_SOURCE_DIR}/arithmetic.cmake -DCC=${CMAKE_C_COMPILER})
ace_script_test(install/code-map ${CMAKE_CURRENT_SOURCE_DIR}/code_map.cmake)
if(TARGET ace_lammps)
  ace_script_test(install/hosts ${CMAKE_CURRENT_SOURCE_DIR}/hosts.cmake)
endif()
if(ace_host STREQUAL "wheel")
  ace_script_test(install/pip ${CMAKE_CURRENT_SOURCE_DIR}/pip.cmake LONG -DPYTHON=${Python_EXECUTABLE})
  if(EXISTS ${PROJECT_BINARY_DIR}/python) # cmake/setup.sh has made this build
    add_test(NAME install/python COMMAND bash -c ". $0 && python3 $1" ${PROJECT_BINARY_DIR}/env.sh
             ${CMAKE_CURRENT_SOURCE_DIR}/instances.py)
  endif()
endif()
