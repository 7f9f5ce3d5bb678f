#include "pair/pass.h"

#include "layouts.h"

#include <algorithm>

namespace ace_plugin {

namespace {

// A formula serves several styles if they have the same one, each for other pairs of types.
int kernel_for(const std::vector<const Source *> &sources, Range range) {
  const Source *first = nullptr;
  std::vector<bool> is_taken(sources[0]->cutoff.size());
  bool fits = range == Range::WHOLE;
  for (const Source *source : sources) {
    if (source->form.kernel == ACE_FORM_NONE)
      continue;
    fits &= !first || (source->form.kernel == first->form.kernel && !source->form.is_switched &&
                       read_terms(*source).is_shifted == read_terms(*first).is_shifted);
    first = first ? first : source;
    for (size_t place = 0; place < is_taken.size(); place++) {
      fits &= !(is_taken[place] && source->is_summed(place));
      is_taken[place] = is_taken[place] || source->is_summed(place);
    }
  }
  return !fits ? ACE_FORM_TABLE : (first ? first->form.kernel : ACE_FORM_NONE);
}

} // namespace

Pass::Pass(std::vector<const Source *> its_sources, Range its_range)
    : sources(std::move(its_sources)), range(its_range), lmp(sources[0]->lmp),
      kernel(kernel_for(sources, range)), pairs(make_pairs(lmp)) {
  for (const Source *source : sources)
    parts.push_back(
        {*source,
         StockSum(*source, range),
         PairList(lmp),
         {is_tabulated() && source->form.kernel != ACE_FORM_NONE && !source->has_drude_charges,
          is_tabulated() && source->has_charges() && !has_short_range(*source)}});
}

const Source *Pass::short_range() const {
  const auto found = std::find_if(sources.begin(), sources.end(),
                                  [&](const Source *source) { return has_short_range(*source); });
  return found == sources.end() ? nullptr : *found;
}

// The coefficients of a formula, or else the range in which each pair of types is sampled.
std::string Pass::find_terms(Terms &terms) const {
  terms.pair.resize(sources[0]->cutoff.size());
  bool is_readable = true;
  for (const Part &part : parts) {
    const Source &source = part.source;
    if (!is_tabulated() && source.form.kernel != ACE_FORM_NONE) {
      Terms own = read_terms(source);
      for (size_t place = 0; place < own.pair.size(); place++)
        own.pair[place] = source.is_summed(place) ? own.pair[place] : terms.pair[place];
      terms = std::move(own);
    }
    const bool is_file = matches(source.name, {"^table$"});
    for_each_type_pair(lmp, [&](int i, int j, size_t place) {
      if (!source.is_summed(place) || !(part.is_sampled[0] || part.is_sampled[1]))
        return;
      ace_type_pair &pair = terms.pair[place];
      const auto start =
          is_file ? read_table_start(source.stock, i, j, source.cutoff[place]) : TableStart{};
      is_readable &= start.has_value();
      pair.c[0] = std::fmax(pair.c[0], start ? start->distance : 0);
      pair.c[1] = 4099 * pair.c[1] + (start ? start->number : 0);
      pair.cutoff = std::fmax(pair.cutoff, source.cutoff[place]);
    });
  }
  return is_readable ? "" : "its tables cannot be read in this LAMMPS";
}

void Pass::sample(int i, int j, bool of_charges, double r2, double &energy, double &slope) {
  energy = slope = 0;
  for (Part &part : parts)
    if (part.is_sampled[of_charges] && part.source.is_summed(place_of_types(lmp, i, j))) {
      const StockSum::Term term = part.stock.sample(i, j, of_charges, r2);
      energy += term.energy;
      slope += term.slope;
    }
}

std::string Pass::configure(ace_pairs_options options) {
  const auto settings = [](const ace_pairs_options &o) {
    return std::tie(o.accuracy, o.precision, o.threads, o.skin, o.prefactor, o.g, o.cutoff,
                    o.is_fitted, o.dispersion_g);
  };
  if (is_configured && settings(options) == settings(configured))
    return "";
  configured = options;
  is_configured = is_listed = false;
  Terms terms;
  if (std::string objection = find_terms(terms); !objection.empty())
    return objection;
  const int types = lmp->atom->ntypes + 1;
  options.van_der_waals = {kernel,  types, terms.pair.data(), terms.switch_from, terms.is_shifted,
                           nullptr, 0};

  const auto is_charged = std::make_unique<bool[]>(static_cast<size_t>(types));
  bool has_charge_tables = false;
  for (const Part &part : parts) {
    has_charge_tables |= part.is_sampled[1];
    for (size_t place = 0; place < terms.pair.size() && has_short_range(part.source); place++)
      is_charged[place / static_cast<size_t>(types)] |= part.source.is_summed(place);
  }
  options.prefactor *= short_range() ? short_range()->scale : 0;
  options.cutoff = options.prefactor > 0 ? options.cutoff : 0;
  options.is_fitted &= options.cutoff > 0;
  options.charged_type = is_charged.get();
  options.sampler.charge = has_charge_tables ? options.sampler.charge : 0;
  options.sampler.data = this;
  options.sampler.sample = [](void *self, int i, int j, bool of_charges, double r2, double *energy,
                              double *slope) {
    static_cast<Pass *>(self)->sample(i, j, of_charges, r2, *energy, *slope);
  };
  is_configured = ace_pairs_configure(pairs.get(), &options) == ACE_OK;
  return is_configured ? "" : ace_pairs_message(pairs.get());
}

std::string Pass::add_kernels(const ace_pairs_atoms &atoms, ace_pairs_results &results) {
  const ace_pairs_results before = results;
  if (ace_pairs_evaluate(pairs.get(), &atoms, &results) != ACE_OK)
    return ace_pairs_message(pairs.get());
  results.coulomb += before.coulomb;
  results.van_der_waals += before.van_der_waals;
  for (int c = 0; c < 6; c++)
    results.virial[c] += before.virial[c];
  return "";
}

// Between reneighbourings an atom may already have used half of the skin, in any direction.
void Pass::list_left_pairs(Part &part) const {
  const Source &source = part.source;
  const double skin = lmp->neighbor->skin * (lmp->neighbor->ago ? 2 : 1);
  part.left.clear();
  if (!source.leaves_pairs())
    return;
  std::vector<double> reach(source.cutoff.size());
  for (size_t place = 0; place < reach.size(); place++)
    reach[place] = source.is_left[place] ? source.cutoff[place] + skin : 0;
  part.left.add_within(reach, lmp->force->newton_pair ? PairList::Kind::HALF_NEWTON_ON
                                                      : PairList::Kind::HALF_NEWTON_OFF);
}

void Pass::list_rest(Part &part, const ace_topology &topology,
                     const ace_pairs_results &results) const {
  const bool has_tables = part.is_sampled[0] || part.is_sampled[1];
  const int *type = lmp->atom->type;
  PairList rest = part.left;
  for (const auto &[first, count] :
       {std::pair(topology.special, topology.specials), std::pair(results.close, results.closes)})
    for (const ace_special_pair *pair = first; pair < first + count && has_tables; pair++) {
      const int i = type[pair->first], j = type[pair->second];
      if (part.source.is_summed(place_of_types(lmp, i, j)) &&
          ace_pairs_cutoff(pairs.get(), i, j) > 0)
        rest.add(static_cast<int>(pair->first), static_cast<int>(pair->second));
    }
  part.stock.take(std::move(rest), part.is_sampled[1] && range == Range::WHOLE);
}

void Pass::add_rest(const ace_topology &topology, ace_pairs_results &results) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (!is_tabulated() && !sources[0]->leaves_pairs()) // such a style shares no pass
    return;
  const int *const types_end = atom.type + atom.nlocal + atom.nghost;
  const bool is_new = std::exchange(listed_version, topology.version) != topology.version ||
                      !std::equal(listed_type.begin(), listed_type.end(),
                                  static_cast<const int *>(atom.type), types_end);
  if (is_new)
    listed_type.assign(static_cast<const int *>(atom.type), types_end);
  for (Part &part : parts) {
    if (is_new)
      list_left_pairs(part);
    if (is_new || !is_listed || results.closes)
      list_rest(part, topology, results);
    part.stock.add_to(results, is_tabulated() && has_short_range(part.source));
  }
  is_listed = !results.closes;
}

ace_info Pass::info() const {
  ace_info info{};
  info.size = sizeof info;
  ace_pairs_describe(pairs.get(), &info);
  info.bytes += sizeof(int) * listed_type.capacity();
  for (const Part &part : parts)
    info.bytes += part.stock.bytes() + part.left.bytes();
  return info;
}

} // namespace ace_plugin
