# Installs the C library with its header, its CMake package and its pkg-config file.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ace_periodic)

install(TARGETS ace_periodic EXPORT ace_periodic)
install(FILES ${PROJECT_SOURCE_DIR}/src/include/ace_periodic.h TYPE INCLUDE)
install(EXPORT ace_periodic NAMESPACE ace_periodic:: FILE ace_periodic-config.cmake
        DESTINATION ${package_dir})
write_basic_package_version_file(ace_periodic-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ace_periodic-config-version.cmake
        DESTINATION ${package_dir})

# Paths are relative to the file itself, so `cmake --install --prefix` works.
file(RELATIVE_PATH to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/ace_periodic.pc
"Name: ace_periodic
Description: ${PROJECT_DESCRIPTION}
Version: ${PROJECT_VERSION}
Cflags: -I\${pcfiledir}/${to_include}
Libs: -L\${pcfiledir}/.. -lace_periodic
")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ace_periodic.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
