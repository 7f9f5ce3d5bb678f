# Boundaries, tilts, and cells that change.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

set(SHAPE "prism 0 3 0 3 0 3 1 -1 1")
same_physics("tilted" "@SALT@\nrun 0" VALUES "pe < 5e-3" "pxx < 0.1" "pxy < 0.1" "pyz < 0.1")
set(SHAPE "block 0 3 0 3 0 3")
set(BOUNDARY "p p f")
same_physics("slab" "@SALT@\nkspace_modify slab 6\nrun 0" VALUES "pe < 5e-3")
printed(1 "note: [^\n]* slab")

set(KSPACE "ace/periodic 1e-6")
foreach(COUL /coul/long "")
  set(BOUNDARY "f s m")
  run([[
    @SALT@
    run 0
    write_dump all custom ours.dump id fx fy fz modify sort id format float %.16g
    variable ours equal $(pe)
    kspace_style none
    pair_style lj/cut/coul/cut 9 40
    pair_coeff * * 0.1 3.1
    run 0
    write_dump all custom direct.dump id fx fy fz modify sort id format float %.16g
    expect cluster, energy: pe-v_ours < 0.2]] RANKS 2)
  compare_dumps(direct.dump ours.dump ${force_limit} "cluster, forces")

  foreach(BOUNDARY "p p f" "f p f")
    run([[
      @SALT@
      set type 1 charge 1.1
      run 0
      variable before equal $(pe)
      change_box all z final -50 900 units box
      displace_atoms all move 0 3.3 417 units box
      run 0
      expect charged, @BOUNDARY@, ignores vacuum and translation: pe-v_before < 0.1]] RANKS 2)
  endforeach()

  run([[
    dimension 2
    atom_style charge
    lattice sq2 $(1-1e-15)
    region box block 0 4 0 4 -0.1 0.1
    create_box 2 box
    create_atoms 1 box basis 2 2
    set type 1 charge 1
    set type 2 charge -1
    mass * 1
    pair_style lj/cut@COUL@ 4
    pair_coeff * * 0 1
    @FINE_TABLE@
    kspace_style @KSPACE@
    run 0
    expect dimension 2, Madelung constant: 2*pe+1.615542626712825 < 1e-5]])
endforeach()

# After the run, the last forces are compared with a fresh Ewald sum for the same atoms and cell.
# fix deform acts after the forces, so it must skip the last step.
function(keeps_accuracy name steps)
  foreach(COUL /coul/long "")
    set(KSPACE "ace/periodic 1e-5")
    run([[
      @SALT@
      @MOVE@
      @steps@
      write_dump all custom ours.dump id fx fy fz modify sort id format float %.16g
      unfix change
      kspace_style ace/periodic 1e-9 backend ewald
      run 0
      write_dump all custom exact.dump id fx fy fz modify sort id format float %.16g]] RANKS 2)
    compare_dumps(exact.dump ours.dump 3.32e-3 "${name}, lj/cut${COUL}")
  endforeach()
endfunction()

set(BOUNDARY "p p p")
keeps_accuracy("barostat" "unfix move\nfix change all npt temp 1000 1000 100 aniso 0 0 300\nrun 300")
keeps_accuracy("doubling" "fix change all deform 2 x scale 2 z scale 1.5\nrun 151")
keeps_accuracy("change_box" [[
  fix change all momentum 1000 linear 1 1 1
  run 5
  change_box all triclinic xy final 3 remap units box
  run 5
  change_box all boundary p p s
  run 5]])
set(SHAPE "prism 0 3 0 3 0 3 0 0 0")
keeps_accuracy("shear with flips" "fix change all deform 2 xy final 30 units box\nrun 301")
set(SHAPE "block 0 3 0 3 0 3")
set(BOUNDARY "s s p")
keeps_accuracy("a growing box" "set type 1 charge 2\nfix change all viscous 0\nrun 250")

set(BOUNDARY "p p p")
set(COUL /coul/long)
run("@SALT@\nkspace_modify gewald 0.2\nrun 3\nrun 3")
printed(1 "WARNING: ace/periodic: with the pair style's cutoff")
run("@SALT@\npair_coeff * * 0 1\ndisplace_atoms all random 9 9 9 3 units box\nneigh_modify one 9000
     fix squeeze all deform 1 x scale 0.28 y scale 0.28 z scale 0.28\nrun 60")
printed(1 "g is frozen until the next run")
