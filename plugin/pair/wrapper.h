// A pair style that owns a stock one, and passes everything on to it. No installed LAMMPS has the
// headers to derive from. So coefficients, mixing, tails, `single` and files are all stock.
#pragma once

#include "host.h"

#include <memory>

namespace ace_plugin {

class PairWrapper : public LAMMPS_NS::Pair {
public:
  PairWrapper(LAMMPS *lammps, const char *stock_name);

  void settings(int count, char **word) override;
  void coeff(int count, char **word) override;
  void modify_params(int count, char **word) override;
  void read_restart(FILE *file) override;
  void read_restart_settings(FILE *file) override;
  double init_one(int i, int j) override;
  void init_list(int id, LAMMPS_NS::NeighList *neighbours) override;
  void add_tally_callback(LAMMPS_NS::Compute *compute) override;
  void del_tally_callback(LAMMPS_NS::Compute *compute) override;

  void compute_outer(int eflag, int vflag) override;

  void write_restart(FILE *file) override { stock->write_restart(file); }
  void write_restart_settings(FILE *file) override { stock->write_restart_settings(file); }
  void write_data(FILE *file) override { stock->write_data(file); }
  void write_data_all(FILE *file) override { stock->write_data_all(file); }
  void *extract(const char *name, int &dimension) override {
    return stock->extract(name, dimension);
  }
  double single(int i, int j, int itype, int jtype, double r2, double coulomb, double van_der_waals,
                double &slope) override {
    return stock->single(i, j, itype, jtype, r2, coulomb, van_der_waals, slope);
  }
  double single_hessian(int i, int j, int itype, int jtype, double r2, double r[3], double coulomb,
                        double van_der_waals, double &slope, double hessian[6]) override {
    return stock->single_hessian(i, j, itype, jtype, r2, r, coulomb, van_der_waals, slope, hessian);
  }
  // An override from 2022 on.
#pragma GCC diagnostic push
#ifdef __clang__
#pragma GCC diagnostic ignored "-Winconsistent-missing-override"
#endif
  void born_matrix(int i, int j, int itype, int jtype, double r2, double coulomb,
                   double van_der_waals, double &first, double &second);
#pragma GCC diagnostic pop
  double memory_usage() override {
    return Pair::memory_usage() + stock->memory_usage();
  }

protected:
  // Calls the stock init_style. take_over_list must follow. It makes the stock style's neighbour
  // list ours if that is needed, and otherwise keeps LAMMPS from building it.
  void init_stock();
  void take_over_list(bool is_needed);
  void compute_stock(int eflag, int vflag); // after ev_init

  std::unique_ptr<LAMMPS_NS::Pair> stock;

private:
  void mirror();
  void take_tallies();

  int first_request = 0;
};

} // namespace ace_plugin
