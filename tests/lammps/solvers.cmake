# Accuracies, backends, units, pair styles and settings, against stock ewald.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(totals "pe < 2e-3" "pxx < 0.1" "pyy < 0.1" "pzz < 0.1" "pxy < 0.1" "pxz < 0.1" "pyz < 0.1")

same_physics("water" "@WATER@\nrun 0" RANKS 3 VALUES ${totals})
same_physics("water at 1e-3" "@WATER@\nrun 0" RANKS 1 OURS 1e-3 FORCES 0.332)
same_physics("water at 1e-5" "@WATER@\npair_modify table 12\nrun 1" RANKS 1 OURS 1e-5 FORCES 3.32e-3)
printed(1 "whole mode, Coulomb, 3 periodic axes, separable backend")
printed(1 "tree = [0-9]+ x [0-9]+ x [0-9]+ leaves, levels = [0-9]+, order = [0-9]+")
printed(1 "using [a-z0-9]+ kernels in mixed precision")
printed(1 "measured relative force error = [0-9.]+e-06, of 1e-05")
printed(0 "WARNING: ace")
same_physics("ewald backend" "@SALT@\nrun 0" OURS "1e-8 backend ewald" VALUES ${totals})
same_physics("taylor backend" "@WATER@\nrun 0" OURS "1e-7 backend taylor levels 2" VALUES ${totals})
same_physics("taylor backend, tilted, under a barostat" [[
  @SALT@
  change_box all triclinic xy final 3 yz final -2 remap units box
  velocity all create 1000 5 loop geom
  fix move all nph tri 1 1 200
  run 5]] RANKS 3 OURS "1e-7 backend taylor" VALUES ${totals})
printed(1 "periodic axes, taylor backend")
same_physics("expert keywords" "@SALT@\nrun 0" OURS "1e-6 order 10 levels 2 precision double")
printed(1 "levels = 2, order = 10")
printed(1 "in double precision")

same_physics("dielectric and force" "@SALT@\ndielectric 4\nkspace_modify force 1e-5\nrun 0"
             OURS 0.1 FORCES 1e-4 VALUES "pe < 1e-2")
same_physics("gewald" "@SALT@\nkspace_modify gewald 0.48\nrun 0" MODES split VALUES "elong < 2e-3")
printed(1 "G vector .1/distance. = 0.48,")

same_physics("hybrid" [[
@IONS@
pair_style hybrid born@COUL@ 9 buck@COUL@ 9
pair_coeff * * born@COUL@ 5 0.32 2.7 100 100
pair_coeff 2 2 buck@COUL@ 8e4 0.32 1600
@FINE_TABLE@
kspace_style @KSPACE@
run 0]] VALUES "pe < 1e-2")

same_physics("tiled, with empty ranks" [[
@IONS@
change_box all x final 0 70 units box
comm_style tiled
@FORCE_FIELD@
run 0]] RANKS 3)

# units, edge, charge, the force between unit charges at 1 angstrom, times 1e-6
foreach(units "metal;9;1;1.44e-5" "lj;9;1;1e-6" "si;9e-10;1.6021765e-19;2.31e-14")
  list(POP_FRONT units UNITS EDGE CHARGE limit)
  same_physics("two ions in ${UNITS} units" [[
    units @UNITS@
    atom_style charge
    region box block 0 @EDGE@ 0 @EDGE@ 0 @EDGE@
    create_box 1 box
    create_atoms 1 single 0 0 0
    create_atoms 1 single $(0.3*@EDGE@) $(0.2*@EDGE@) $(0.1*@EDGE@)
    set atom 1 charge @CHARGE@
    set atom 2 charge -@CHARGE@
    mass 1 1
    neighbor $(@EDGE@/9) bin
    pair_style lj/cut@COUL@ @EDGE@
    pair_coeff * * 0 $(@EDGE@/9)
    pair_modify table 0
    kspace_style @KSPACE@
    kspace_modify gewald $(4.4/@EDGE@)
    run 0]] RANKS 1 FORCES ${limit})
endforeach()

# Stock LAMMPS leaves the background out of the virial, so the pressure is held to E/3V instead.
foreach(COUL /coul/long "")
  set(KSPACE "ace/periodic 1e-8")
  run([[
    @SALT@
    pair_coeff * * 0 1
    set type 1 charge 1.2
    run 0
    expect pressure of a charged cell: press*3*vol/68568.415/pe-1 < 1e-6]])
  printed(1 "net charge Q = 21.6, with a uniform neutralising background")
endforeach()
