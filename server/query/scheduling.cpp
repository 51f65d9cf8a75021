#include "server/query/scheduling.hpp"

#include "xml/error.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t largest_quick_text = 128 << 10;
constexpr std::size_t largest_medium_text = 8 << 20;
constexpr std::size_t usual_compression_ratio = 10;

// A restart wastes the work so far, so a short queue of quick jobs waits longer for each.
constexpr std::chrono::microseconds quick_time_for_backlog = 12ms;
constexpr auto quick_time = 2ms;
constexpr auto medium_time = 30ms;

constexpr std::size_t tiny_steps = 16 << 10;
constexpr std::size_t tiny_answer_bytes = 8 << 10;

struct Preempted {
  WorkClass next;
};

class Preemption final : public xml::QuerySupervisor {
 public:
  Preemption(const Workers& workers, WorkClass work_class)
      : workers_(workers), work_class_(work_class) {}

  void note_progress(std::chrono::microseconds time) const override {
    const auto allowed = work_class_ == WorkClass::quick ? quick_time : medium_time;
    if (time < allowed || work_class_ == WorkClass::slow) return;
    const auto backlog = static_cast<std::int64_t>(workers_.backlog(work_class_));
    if (time * backlog < quick_time_for_backlog) return;
    throw Preempted{time < medium_time ? WorkClass::medium : WorkClass::slow};
  }

 private:
  const Workers& workers_;
  const WorkClass work_class_;
};

}  // namespace

WorkClass work_class_for(const core::ResponseHead& head, std::size_t size) {
  const bool is_plain = core::has_xml_type(head.fields) && !head.fields.has("Content-Encoding");
  const auto text = is_plain ? size : size * usual_compression_ratio;
  if (text <= largest_quick_text) return WorkClass::quick;
  return text <= largest_medium_text ? WorkClass::medium : WorkClass::bulk;
}

Task<> run_query(Workers& workers, WorkOrder order, xml::QueryLimits limits,
                 std::function<void(const xml::QueryLimits&)> work) {
  // A client's restarted queries queue apart, so that its new jobs do not wait behind them all.
  const ClientId restarted = ~order.client;
  while (true) {
    const Preemption preemption(workers, order.work_class);
    limits.supervisor = &preemption;
    const std::function<void()> job = [&] { work(limits); };
    try {
      co_await workers.run(job, order);
      co_return;
    } catch (const Preempted& preempted) {
      order = {preempted.next, restarted};
    }
  }
}

void run_if_tiny(xml::QueryLimits limits,
                 const std::function<void(const xml::QueryLimits&)>& work) {
  limits.may_load = false;
  limits.max_steps = tiny_steps;
  limits.max_answer_bytes = std::min(limits.max_answer_bytes, tiny_answer_bytes);
  try {
    work(limits);
  } catch (const xml::WouldTakeLong&) {
    return;
  } catch (const xml::Error&) {
    return;  // A worker will tell whether it passes the real limits too.
  }
}

}  // namespace structcache::server
