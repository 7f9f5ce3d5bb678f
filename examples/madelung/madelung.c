/* The Madelung constant of rock salt, from its primitive cell. */
#include <ace_periodic.h>
#include <stdio.h>

int main(void) {
  const double position[] = {0, 0, 0, 1, 0, 0}, charge[] = {1, -1};
  const ace_cell cell = {
      .size = sizeof cell, .vector = {{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}, .periodic = {1, 1, 1}};
  const ace_atoms atoms = {
      .size = sizeof atoms, .count = 2, .position = position, .charge = charge};
  const ace_options options = {.size = sizeof options, .accuracy = 1e-8, .energy_accuracy = 1e-8};
  ace_results results = {.size = sizeof results, .flags = ACE_ENERGY};

  ace_plan *plan = ace_create();
  if (ace_configure(plan, &options) != ACE_OK ||
      ace_evaluate(plan, &cell, &atoms, &results) != ACE_OK)
    printf("%s\n", ace_message(plan));
  ace_destroy(plan);

  const double error = -results.energy - 1.747564594633182;
  printf("Madelung constant %.9f, off by %.1g\n", -results.energy, error);
  return error * error < 1e-15 ? 0 : 1;
}
