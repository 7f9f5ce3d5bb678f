// One pass of the near engine, over the terms of one or more stock styles. The pairs that its
// kernels leave out go to the code of those styles: soft cores, and for tables special and very
// close pairs.
#pragma once

#include "pair/stock_sum.h"
#include "pair/terms.h"

namespace ace_plugin {

class Pass {
public:
  Pass(std::vector<const Source *> its_sources, Range its_range);

  // `options` lack the van der Waals terms. Nothing happens if they are those of the last call,
  // unless `forget` came between. Returns the library's objection, or nothing.
  std::string configure(ace_pairs_options options);
  void forget() { is_configured = false; }

  // Both add to the results. The first returns the library's objection, or nothing.
  std::string add_kernels(const ace_pairs_atoms &atoms, ace_pairs_results &results);
  void add_rest(const ace_topology &topology, ace_pairs_results &results);

  bool is_tabulated() const { return kernel == ACE_FORM_TABLE; }
  const Source *short_range() const; // one whose charges the engine sums by itself, or null
  ace_info info() const;

  const std::vector<const Source *> sources;
  const Range range;

private:
  struct Part {
    const Source &source;
    StockSum stock;
    PairList left;
    bool is_sampled[2]; // for u, and for v
  };

  bool has_short_range(const Source &source) const {
    return range == Range::WHOLE && source.has_short_range();
  }
  std::string find_terms(Terms &terms) const;
  void sample(int i, int j, bool of_charges, double r2, double &energy, double &slope);
  void list_left_pairs(Part &part) const;
  void list_rest(Part &part, const ace_topology &topology, const ace_pairs_results &results) const;

  LAMMPS *lmp;
  int kernel;
  Pairs pairs;
  std::vector<Part> parts;
  bool is_configured = false, is_listed = false;
  ace_pairs_options configured{};
  int64_t listed_version = 0;
  std::vector<int> listed_type;
};

} // namespace ace_plugin
