/* The header of release 1.0.0, without its comments. It never changes. */
#ifndef ACE_PERIODIC_H
#define ACE_PERIODIC_H
#include <stddef.h>
#include <stdint.h>
#if defined(__GNUC__) && defined(ACE_BUILDING_SHARED)
#define ACE_API __attribute__((visibility("default")))
#else
#define ACE_API
#endif
#ifdef __cplusplus
extern "C" {
#endif
typedef enum {
  ACE_OK = 0,
  ACE_BAD_INPUT = 1,
  ACE_UNSUPPORTED = 2,
  ACE_OUT_OF_REACH = 3,
  ACE_NO_MEMORY = 4
} ace_status;
ACE_API const char *ace_version(void);
typedef struct {
  size_t size;
  double vector[3][3];
  int periodic[3];
  double origin[3];
} ace_cell;
typedef struct ace_plan ace_plan;
enum { ACE_SEPARABLE = 0, ACE_TAYLOR = 1, ACE_EWALD = 2 };
enum { ACE_AUTO = 0, ACE_MIXED = 1, ACE_DOUBLE = 2 };
typedef struct {
  size_t size;
  double accuracy;
  double energy_accuracy;
  double kappa;
  int background;
  int backend;
  int precision;
  int order, levels;
  int threads;
  double cutoff;
  double g;
  double expected_charge, expected_density;
  const void *communicator;
} ace_options;
typedef struct {
  size_t size;
  size_t count;
  const double *position;
  const double *charge;
  const int64_t *id;
  const size_t *special_first;
  const int64_t *special_id;
  const double *special_weight;
} ace_atoms;
enum { ACE_ENERGY = 1, ACE_VIRIAL = 2, ACE_ADD_FORCES = 4, ACE_PROBE = 8 };
typedef struct {
  size_t size;
  unsigned flags;
  double prefactor;
  double *force;
  double *potential;
  double *field;
  double *atom_virial;
  double energy;
  double virial[6];
} ace_results;
typedef struct {
  size_t size;
  double g, cutoff;
  int order, levels;
  int64_t leaves[3];
  int precision;
  const char *instruction_set;
  double net_charge;
  double error;
  double cutoff_error;
  int64_t plans, operator_builds, interaction_list_builds, near_list_builds;
  int64_t messages_sent, bytes_sent;
  size_t bytes;
} ace_info;
ACE_API ace_plan *ace_create(void);
ACE_API void ace_destroy(ace_plan *plan);
ACE_API ace_status ace_configure(ace_plan *plan, const ace_options *options);
ACE_API ace_status ace_prepare(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms);
ACE_API ace_status ace_evaluate(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                                ace_results *results);
ACE_API ace_status ace_verify(ace_plan *plan, const ace_cell *cell, const ace_atoms *atoms,
                              double *error);
ACE_API ace_status ace_madelung(ace_plan *plan, const ace_cell *cell, const double *epsilon,
                                double *potential);
ACE_API void ace_describe(const ace_plan *plan, ace_info *info);
ACE_API const char *ace_message(const ace_plan *plan);
typedef struct ace_convolution ace_convolution;
enum { ACE_RULE_PARENTS = 1, ACE_RULE_CHILDREN = 2, ACE_RULE_WIDE = 3 };
typedef struct {
  size_t size;
  double kappa, wavenumber;
  double bloch[3];
  int drop_anomalies;
  int backend;
  double tolerance;
  int order;
  int levels;
  int rule;
  int threads;
} ace_convolution_options;
typedef struct {
  size_t size;
  size_t sources, targets;
  const double *source;
  const double *target;
} ace_points;
typedef struct {
  size_t size;
  int order, levels, rule;
  double error;
  int64_t operators, translations;
  size_t bytes;
} ace_convolution_info;
enum { ACE_NEAR = 1, ACE_FAR = 2 };
ACE_API ace_convolution *ace_convolution_create(void);
ACE_API void ace_convolution_destroy(ace_convolution *convolution);
ACE_API ace_status ace_convolution_set(ace_convolution *convolution,
                                       const ace_convolution_options *options, const ace_cell *cell,
                                       const ace_points *points);
ACE_API ace_status ace_convolution_apply(ace_convolution *convolution, int parts,
                                         const double *strength, double *potential,
                                         double *gradient);
ACE_API void ace_convolution_describe(const ace_convolution *convolution,
                                      ace_convolution_info *info);
ACE_API const char *ace_convolution_message(const ace_convolution *convolution);
ACE_API double ace_truncation_bound(const ace_cell *cell, int order, double radius,
                                    const double *offset);
#ifdef __cplusplus
}
#endif
#endif
