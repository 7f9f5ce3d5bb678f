#include "options.h"

#include "ewald/ewald.h"
#include "kernel/fitted_split.h"
#include "separable/separable.h"
#include "taylor/moving.h"

static const ace_backend *const backends[] = {[ACE_SEPARABLE] = &ace_separable_backend,
                                              [ACE_TAYLOR] = &ace_taylor_backend,
                                              [ACE_EWALD] = &ace_ewald_backend};
enum { BACKENDS = sizeof backends / sizeof *backends };

void ace_options_to_request(const ace_options *options, ace_request *request) {
  request->options = *options;
  request->kernel = (ace_kernel){options->kappa, options->background && options->kappa > 0,
                                 .is_dispersion = options->dispersion};
  request->backend = backends[options->backend];
  request->tight_backend = backends[ACE_SEPARABLE];
  request->exact_backend = backends[ACE_EWALD];
  request->may_sum_directly = options->backend == ACE_SEPARABLE && options->cutoff > 0 &&
                              options->evaluations > 0 && !options->order && !options->levels &&
                              !options->dispersion;
}

typedef struct {
  ace_limits of[21];
} table;

/* Every option that shapes the result, with its range. */
static table table_of(const ace_options *o) {
  const bool has_limits =
      o->backend >= 0 && o->backend < BACKENDS && !backends[o->backend]->is_exact;
  const ace_backend *backend = backends[has_limits ? o->backend : ACE_SEPARABLE];
  return (table){{{"the accuracy", o->accuracy, 1e-300, 1e300},
                  {"energy_accuracy", o->energy_accuracy, 0, 1e300},
                  {"kappa", o->kappa, o->kappa > 0 ? backend->weakest_screening : 0, 1e150},
                  {"background", o->background != 0, 0, 1},
                  {"the backend", o->backend, 0, BACKENDS - 1},
                  {"the precision", o->precision, ACE_AUTO, ACE_DOUBLE},
                  {"the order", o->order, o->order ? 3 : 0, backend->most_order},
                  {"levels", o->levels, 0, backend->most_levels},
                  {"the cutoff", o->cutoff, 0, 1e100},
                  {"shorten_cutoff", o->shorten_cutoff != 0, 0, 1},
                  {"shared_cutoff", o->shared_cutoff, 0, 1e100},
                  {"relative_accuracy", o->relative_accuracy, 0, 1e100},
                  {"energy_length", o->energy_length, 0, 1e100},
                  {"virial_share", o->virial_share, 0, 1e100},
                  {"fitted_split", o->fitted_split != 0, 0, 1},
                  {"g", o->g, 0, 1e100},
                  {"expected_charge", fabs(o->expected_charge), 0, 1e50},
                  {"expected_density", o->expected_density, 0, 1e100},
                  {"dispersion", o->dispersion != 0, 0, 1},
                  {"cutoff_accuracy", o->cutoff_accuracy, 0, 1e300},
                  {"plan_for_expected", o->plan_for_expected != 0, 0, 1}}};
}
enum { ROWS = sizeof(table) / sizeof(ace_limits) };

static ace_status check(ace_context *context, const ace_options *o) {
  const table rows = table_of(o);
  ACE_TRY(ace_check_limits(context, rows.of, ROWS));
  const ace_limits others[] = {{"threads", o->threads, 0, 1024},
                               {"evaluations", o->evaluations, 0, INFINITY}};
  ACE_TRY(ace_check_limits(context, others, 2));
  if (o->dispersion && (o->kappa > 0 || o->fitted_split))
    return ACE_FAIL(context, ACE_UNSUPPORTED, "dispersion takes neither kappa nor a fitted split");
  if (o->dispersion && o->backend == ACE_TAYLOR)
    return ACE_FAIL(context, ACE_UNSUPPORTED, "backend taylor cannot sum dispersion; use another");
  if (o->cutoff > 0 && o->kappa > 0)
    return ACE_FAIL(context, ACE_UNSUPPORTED, "Yukawa needs whole mode: give no cutoff");
  if (o->cutoff == 0 && o->g > 0)
    return ACE_REFUSE(context, "g is for split mode: give a cutoff too");
  if (o->fitted_split && o->g > 0)
    ACE_TRY(ace_check_fit(context, o->g, o->cutoff));
  const ace_simd *simd;
  return ace_simd_choose(context, sizeof(float), &simd);
}

/* Other ranks wait for this one even if its `size` is wrong, so it still needs the communicator.
 * Every release has that member, so it can be read unless the whole struct is garbage. */
static const void *communicator_in(const ace_options *given) {
  ace_options first_release = {0};
  ace_context quiet = {0};
  memcpy(&first_release, given, offsetof(ace_options, communicator) + sizeof(void *));
  return check(&quiet, &first_release) == ACE_OK ? first_release.communicator : NULL;
}

ace_status ace_options_read(ace_context *context, const ace_options *given, ace_options *options) {
  const ace_status read = ace_read_struct(context, "options", given, options, sizeof *options);
  const bool is_whole = read == ACE_OK && given->size > offsetof(ace_options, communicator);
  const void *stray = given && !is_whole ? communicator_in(given) : NULL;
  if (read == ACE_OK || stray)
    ACE_TRY(ace_comm_open(context, stray ? stray : options->communicator));
  ACE_TRY(read);
  if (stray)
    return ACE_REFUSE(
        context,
        "options.size is %zu, which leaves out the communicator; set it to sizeof the "
        "struct",
        given->size);
  ACE_TRY(check(context, options));
  const table rows = table_of(options);
  for (int row = 0; row < ROWS; row++)
    ace_must_match(context, rows.of[row].name, rows.of[row].value);
  ace_must_match(context, "evaluations", options->evaluations);
  return ACE_OK;
}

bool ace_options_same(const ace_options *a, const ace_options *b) {
  const table first = table_of(a), second = table_of(b);
  bool same = a->threads == b->threads;
  for (int row = 0; row < ROWS; row++)
    same &= first.of[row].value == second.of[row].value;
  return same;
}
