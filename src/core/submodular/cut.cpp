// The weight of the arcs that leave S. Its extension is sum_ij w_ij x_i (1 - x_j).

#include <utility>

#include "core/base/error.h"
#include "core/submodular/model.h"

namespace dppkit {
namespace {

struct Vertex {
  double leaving = 0;
  std::vector<std::pair<int, double>> neighbours;  // arcs of both directions, with their weights
};

class CutExtension final : public Extension {
 public:
  CutExtension(const std::vector<Vertex>& graph, Doubles x) : graph_(graph), x_(std::move(x)) {}

  // Each arc is in the partial derivatives of both its ends, hence the half.
  double value() override {
    double sum = 0;
    for (int i = 0; i < static_cast<int>(x_.size()); ++i) {
      if (x_[i] != 0) sum += x_[i] * (graph_[i].leaving + partial(i)) / 2;
    }
    return sum;
  }

  double partial(int i) override {
    double sum = graph_[i].leaving;
    for (const auto& [j, weight] : graph_[i].neighbours) sum -= weight * x_[j];
    return sum;
  }

  void move(int i, double x) override { x_[i] = x; }

 private:
  const std::vector<Vertex>& graph_;
  Doubles x_;
};

class Cut final : public SetFunction {
 public:
  explicit Cut(const Parameters& parameters) : SetFunction(parameters.n_items()), graph_(size()) {
    const std::vector<int> from = parameters.positions("from");
    const std::vector<int> to = parameters.positions("to");
    const Numbers weights = parameters.vector("weights", static_cast<int>(from.size()));
    require(to.size() == from.size() && weights.non_negative(), "object",
            "Each arc of a cut needs two ends and a weight that is not negative.");
    for (int arc = 0; arc < weights.rows; ++arc) {
      if (from[arc] == to[arc]) continue;
      graph_[from[arc]].leaving += weights[arc];
      graph_[from[arc]].neighbours.emplace_back(to[arc], weights[arc]);
      graph_[to[arc]].neighbours.emplace_back(from[arc], weights[arc]);
    }
  }

  std::unique_ptr<Extension> extension(const Doubles& x, Sampling) const override {
    return std::make_unique<CutExtension>(graph_, x);
  }

 private:
  std::vector<Vertex> graph_;
};

}  // namespace

std::unique_ptr<SetFunction> make_cut(const Parameters& parameters) {
  return std::make_unique<Cut>(parameters);
}

}  // namespace dppkit
