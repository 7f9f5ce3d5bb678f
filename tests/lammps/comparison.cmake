# ace-compare: its errors, how it reads an input, the files that it must leave alone, and its refusals.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(JOB "${WORK}/a job")
file(COPY ${SOURCE}/examples/water/water.data DESTINATION ${JOB})

set(WATER [[
units real
atom_style full
read_data water.data
bond_style harmonic
bond_coeff 1 500 1
angle_style harmonic
angle_coeff 1 50 109.47
pair_style lj/cut/coul/long 9
pair_coeff 1 1 0.15535 3.166
pair_coeff * 2 0 1
]])
set(STEPS "fix move all nve\nfix heat all langevin 300 300 100 1\ntimestep 0.5\nrun 10\n")

# ace_compare(INPUT [IN folder] [WORDS ...]) sets `output`, `errors` and `status`.
function(ace_compare input)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" IN WORDS)
  if(NOT arg_IN)
    set(arg_IN ${JOB})
  endif()
  file(WRITE ${JOB}/in.job "${input}")
  file(RELATIVE_PATH path ${arg_IN} ${JOB}/in.job)
  execute_process(COMMAND ${BUILD}/bin/ace-compare ${path} --seconds 0.02 ${arg_WORDS}
                  WORKING_DIRECTORY ${arg_IN} TIMEOUT 300 RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE errors)
  message(STATUS "${output}")
  foreach(name output errors status)
    set(${name} "${${name}}" PARENT_SCOPE)
  endforeach()
endfunction()

# Sets NAME_force, NAME_energy and NAME_pressure for each row of the JSON, and `names`.
macro(read_rows)
  set(names "")
  string(JSON count ERROR_VARIABLE fault LENGTH "${output}" rows)
  if(fault)
    message(FATAL_ERROR "FAIL no rows: ${errors}")
  endif()
  foreach(n RANGE 1 ${count})
    math(EXPR n "${n} - 1")
    string(JSON name GET "${output}" rows ${n} name)
    list(APPEND names ${name})
    foreach(kind force energy pressure)
      string(JSON ${name}_${kind} GET "${output}" rows ${n} ${kind}_error)
    endforeach()
  endforeach()
endmacro()

function(all_rows_within limit what)
  read_rows()
  foreach(name stock line suffix)
    set(holds OFF)
    if(name IN_LIST names AND ${name}_force GREATER 0 AND ${name}_force LESS limit)
      set(holds ON)
    endif()
    verdict(${holds} "${what}: the row ${name} has ${${name}_force}, limit ${limit}")
  endforeach()
endfunction()

function(refused_with pattern input)
  ace_compare("${input}" ${ARGN})
  set(holds OFF)
  if(status MATCHES "^[12]$" AND output STREQUAL "" AND errors MATCHES "ace-compare: .*${pattern}"
     AND NOT errors MATCHES Traceback)
    set(holds ON)
  endif()
  verdict(${holds} "refused for '${pattern}': ${errors}")
endfunction()

# ---- The errors are those that LAMMPS itself finds against a tight Ewald sum ----
# The two can differ by the error of ace-compare's reference, which is pppm at 1e-5.

ace_compare("${WATER}kspace_style pppm 1e-3\n${STEPS}" WORDS --json)
read_rows()
set(expected "stock;line;suffix")
if(help MATCHES "lj/cut/opt")
  list(INSERT expected 1 opt)
endif()
string(COMPARE EQUAL "${names}" "${expected}" holds)
verdict(${holds} "the rows are ${names}")

set(name_of_stock "kspace_style pppm 1e-3")
set(name_of_line "kspace_style ace/periodic 1e-3")
set(name_of_suffix "suffix ace\n${name_of_stock}\npair_style none\npair_style lj/cut/coul/long 9
                    pair_coeff 1 1 0.15535 3.166\npair_coeff * 2 0 1")
foreach(name stock line suffix)
  run("${WATER}
    kspace_style ewald 1e-9
    pair_modify table 0
    compute virial all pressure NULL virial
    variable miss atom (fx-vx)^2+(fy-vy)^2+(fz-vz)^2
    compute miss all reduce ave v_miss
    thermo_style custom step pe c_virial c_miss
    run 0 post no
    variable energy equal $(pe)
    variable pressure equal $(c_virial)
    variable fx atom fx
    variable fy atom fy
    variable fz atom fz
    velocity all set v_fx v_fy v_fz
    pair_modify table 12
    ${name_of_${name}}
    thermo 1
    variable now equal step
    fix stop all halt 1 v_now > 0 error continue
    run 1000000 post no
    expect ${name}, force: sqrt(c_miss)/332.06371-${${name}_force} < 1e-5
    expect ${name}, energy: abs(pe-v_energy)/atoms-${${name}_energy} < 5e-5
    expect ${name}, pressure: abs(c_virial-v_pressure)-${${name}_pressure} < 1" IN ${JOB})
endforeach()

# ---- It reads as LAMMPS does, stops at the first run, and changes no file ----

file(WRITE ${JOB}/parts/solver.lmp "kspace_style &\r\n  \${solver} \${accuracy} # a comment\r\n")
file(WRITE ${JOB}/old.dump "old\n")
file(WRITE ${JOB}/notes "print 'from the notes'\n")
file(WRITE ${JOB}/spare "spare\n")
file(WRITE ${WORK}/above "above\n")
file(CREATE_LINK ${WORK}/above ${JOB}/link SYMBOLIC)
string(REPLACE "\n" "\r\n" input "log log.job
variable solver index nonsense
${WATER}
include parts/solver.lmp
write_data water.data nocoeff
write_restart ../above
print 'variable appended index 1' append notes
include notes
print \${appended} file link
print absolute file '${JOB}/spare'
shell mv spare moved
shell rm old.dump
shell touch touched
shell mkdir out
shell cd out
dump all all atom 1 ../old.dump
dump zipped all atom 5 new.dump.gz
restart 5 a.restart b.restart
${STEPS}
an unknown command
")
function(look result)
  file(GLOB_RECURSE files LIST_DIRECTORIES true ${WORK}/*)
  list(FILTER files EXCLUDE REGEX "/in\\.job$")
  foreach(file IN LISTS files)
    if(NOT IS_DIRECTORY ${file})
      file(SHA1 ${file} sum)
    endif()
    list(APPEND all "${file} ${sum}")
  endforeach()
  set(${result} "${all}" PARENT_SCOPE)
endfunction()
if(MPIEXEC)
  set(ranks --ranks 2)
endif()
look(before)
ace_compare("${input}" WORDS --json -var solver pppm -v accuracy 1e-4 ${ranks})
look(after)
all_rows_within(2e-4 "an input of many parts")
string(COMPARE EQUAL "${before}" "${after}" holds)
verdict(${holds} "no file has changed")

# ---- Inputs whose runs could part, or whose reference needs care ----

ace_compare("${WATER}kspace_style pppm 1e-4\nfix relax all box/relax iso 0\nminimize 0 0 10 20
             unfix relax\nprint $(pe)\n${STEPS}" IN ${WORK} WORDS --json ${ranks})
all_rows_within(2e-4 "a minimisation first, from another folder")
ace_compare("${WATER}kspace_style pppm 1e-4\nrun_style respa 2 2 bond 1 pair 2 kspace 2\n${STEPS}" WORDS --json)
all_rows_within(2e-4 "rRESPA")
ace_compare("${WATER}kspace_style pppm 1e-4\ngroup few molecule 1:50\nneigh_modify exclude group few few\nrun 0"
            WORDS --json)
all_rows_within(2e-4 "excluded charges")

# The stock pair style is off by 7e-6 g q^2/r for a shell, whatever its solver. So it is no reference.
file(WRITE ${JOB}/shell.mol "# a core and its shell\n\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 0.02 0 0\n
Types\n\n1 1\n2 1\n\nCharges\n\n1 2\n2 -2\n\nBonds\n\n1 1 1 2\n")
ace_compare([[
  units real
  atom_style full
  lattice sc 4 origin 0.5 0.5 0.5
  region box block 0 5 0 5 0 5
  create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
  molecule shell shell.mol
  create_atoms 0 box mol shell 1
  mass 1 10
  bond_style zero
  bond_coeff 1
  pair_style coul/long 9
  pair_coeff * *
  kspace_style ewald 1e-5
  run 0]] WORDS --json)
read_rows()
set(holds OFF)
if(suffix_force LESS 1e-5 AND stock_force GREATER 2e-4)
  set(holds ON)
endif()
verdict(${holds} "shells: the suffix has ${suffix_force}, and stock ${stock_force}")

# ---- The text ----

ace_compare("${WATER}kspace_style pppm 1e-4\nshell date\nrun 0" WORDS --sweep)
printed(4 "\n-sf ace +1e-0[3-6] ")
printed(1 "force error, s stock")
printed(1 "goes:\n  [a-z ]+ [0-9]+%")
printed(1 "stayed stock:\n  bond style harmonic runs the stock code, since")
printed(1 "shell command was skipped: date")
printed(1 "No fix moves the atoms")

refused_with("no kspace style" "${WATER}pair_style lj/cut 9\npair_coeff * * 0.1 1\nrun 1")
refused_with("Unknown command: nonsense" "${WATER}nonsense")
refused_with("without a run" "${WATER}kspace_style pppm 1e-4")
refused_with("--ranks must be above zero" "" WORDS --ranks 0)
