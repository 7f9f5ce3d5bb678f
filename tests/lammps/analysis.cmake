# Per-atom energy and stress, group/group, ace/potential and verify.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

set(PER_ATOM [[
compute e all pe/atom
compute s all stress/atom NULL virial
compute sum all reduce sum c_e c_s[1] c_s[4]
compute virial all pressure NULL virial
variable xx atom c_s[1]/68568.415
variable yz atom c_s[6]/68568.415
fix keep all store/state 1 c_e v_xx v_yz
@THERMO@ c_sum[*] c_virial[1] c_virial[4]
run 1
expect energies add up: c_sum[1]/pe-1 < 1e-9
expect stresses add up: (abs(c_sum[2]/vol+c_virial[1])+abs(c_sum[3]/vol+c_virial[4]))/c_virial[1] < 1e-6
]])
same_physics("per atom" "@WATER@\n@PER_ATOM@" COLUMNS "f_keep[1] f_keep[2] f_keep[3]" FORCES 1e-3)

# In whole mode the pair style has no Coulomb term, so only pair and kspace together compare.
same_physics("group/group" [[
  @SALT@
  group low id 1:120
  group high id 91:216
  group rest id 121:216
  compute apart low group/group rest kspace yes
  compute overlapping low group/group high kspace yes
  @THERMO@ c_apart c_apart[*] c_overlapping c_overlapping[1]
  run 0]] VALUES "c_apart < 3e-3" "c_apart[1] < 3e-3" "c_apart[3] < 3e-3" "c_overlapping < 5e-3")

set(KSPACE "ace/periodic 1e-7")
foreach(BOUNDARY "p p p" "p p s" "s s p" "s s s")
  foreach(COUL /coul/long "")
    # Atom 217 is a probe. Giving it a charge changes the energy by that times its potential.
    run([[
      @SALT@
      create_atoms 3 single 5.5 6.1 8.9 units box
      pair_coeff * * 0 1
      compute p all ace/potential
      variable half atom q*c_p[1]/2
      variable miss atom (fx-q*c_p[2])^2+(fy-q*c_p[3])^2+(fz-q*c_p[4])^2
      variable probe atom (id==217)*c_p[1]
      compute p_sum all reduce sum v_half v_miss v_probe
      group low id 1:120
      group rest id 121:217
      compute between low group/group rest kspace yes
      compute pull low reduce sum fx
      @PER_ATOM@
      @THERMO@ c_p_sum[*] c_between[1] c_pull
      run 0
      expect @BOUNDARY@, potentials give the energy: c_p_sum[1]/pe-1 < 1e-6
      expect fields give the forces: sqrt(c_p_sum[2]/atoms) < @force_limit@
      variable potential equal $(c_p_sum[3])
      expect group/group gives the force on a group: c_between[1]-c_pull < 1e-2
      set atom 217 charge 0.5
      run 0
      variable plus equal $(pe)
      set atom 217 charge -0.5
      run 0
      expect the potential at a probe: v_plus-pe-v_potential < 1e-2]] RANKS 2)
  endforeach()
endforeach()

set(BOUNDARY "p p p")
set(KSPACE "ace/periodic 1e-5 verify 10")
run("@SALT@\n@MOVE@\nrun 25" RANKS 2)
printed(3 "step [0-9]+, measured relative force error = [0-9.]+e-0[67]")
printed(0 "WARNING: ace")
set(COUL /coul/long)
run("@SALT@\nkspace_modify gewald 0.2\nrun 0")
printed(1 "WARNING: ace/periodic: the measured error [^ ]+ exceeds")
