#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "core/engine/shipment.hpp"
#include "core/placement/documents/offers.hpp"
#include "core/placement/node/bid.hpp"
#include "core/placement/node/plan.hpp"
#include "core/placement/policies/policy.hpp"
#include "core/store/key.hpp"

namespace structcache::server {

// The bytes that peers exchange. A whole number goes seven bits at a time, least first; an amount
// as the bits of a float; a text or a list after its length; a record as its `members` in order.
//
// Such a record can never change. One that declares `static constexpr bool is_open = true` can gain
// members at its end: it goes after its length, without the last members that have their defaults.
// A reader gives missing members their defaults, and skips those that it does not know.

template <typename Record>
concept OpenRecord = Record::is_open;

template <typename T, typename Record>
concept Is = std::same_as<std::remove_const_t<T>, Record>;

auto members(Is<core::placement::Bid> auto& bid) {
  return std::tie(bid.rate, bid.link_cost, bid.loss, bid.priced_size, bid.loss_per_further_byte,
                  bid.capacity);
}
auto members(Is<core::ObjectDemand> auto& demand) {
  return std::tie(demand.object, demand.rate, demand.size);
}
auto members(Is<core::placement::Summary> auto& summary) {
  return std::tie(summary.capacity, summary.demands, summary.held, summary.seconds_observed);
}
auto members(Is<core::placement::PlannedCopy> auto& copy) {
  return std::tie(copy.object, copy.worth);
}
auto members(Is<core::placement::Orders> auto& orders) {
  return std::tie(orders.objects, orders.copies, orders.strict);
}
auto members(Is<core::placement::Vacancy> auto& vacancy) {
  return std::tie(vacancy.room, vacancy.capacity, vacancy.coldest_value, vacancy.coldest_use);
}

auto members(Is<core::placement::RoomBid> auto& bid) {
  return std::tie(bid.node, bid.is_holder, bid.price);
}
auto members(Is<core::Shipment::Layer> auto& layer) {
  return std::tie(layer.page, layer.chance);
}
auto members(Is<core::Shipment> auto& shipment) {
  return std::tie(shipment.page_file, shipment.row);
}
auto members(Is<core::Purge> auto& purge) {
  return std::tie(purge.text, purge.is_prefix);
}

constexpr float largest_amount = 1e30F;

class Encoder {
 public:
  void put(std::unsigned_integral auto value) {
    std::uint64_t rest = value;
    for (; rest >= 0x80; rest >>= 7) bytes += static_cast<char>(rest | 0x80);
    bytes += static_cast<char>(rest);
  }
  void put(double amount) {
    const auto bounded = amount > 0 ? std::min<double>(amount, largest_amount) : 0;
    put(std::bit_cast<std::uint32_t>(static_cast<float>(bounded)));
  }
  void put(const std::string& text) {
    put(text.size());
    bytes += text;
  }
  template <typename T>
  void put(const std::vector<T>& list) {
    put(list.size());
    for (const auto& item : list) put(item);
  }
  template <typename T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  template <typename Record>
    requires requires(Record record) { members(record); }
  void put(const Record& record) {
    if constexpr (OpenRecord<Record>) {
      const Record defaults{};
      constexpr auto count = std::tuple_size_v<decltype(members(record))>;
      put(without_defaults(members(record), members(defaults), std::make_index_sequence<count>()));
    } else {
      std::apply([&](const auto&... member) { (put(member), ...); }, members(record));
    }
  }

  std::string bytes;

 private:
  template <typename Members, std::size_t... index>
  static std::string without_defaults(const Members& given, const Members& defaults,
                                      std::index_sequence<index...> /*indices*/) {
    Encoder all;
    std::size_t needed = 0;
    [[maybe_unused]] const auto add = [&](const auto& member, const auto& its_default) {
      const auto start = all.bytes.size();
      all.put(member);
      Encoder usual;
      usual.put(its_default);
      if (std::string_view(all.bytes).substr(start) != usual.bytes) needed = all.bytes.size();
    };
    (add(std::get<index>(given), std::get<index>(defaults)), ...);
    all.bytes.resize(needed);
    return std::move(all.bytes);
  }
};

// After a fault it reads only zeros.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  bool has_read_all() const { return is_sound_ && rest_.empty(); }

  template <std::unsigned_integral T>
  void get(T& value) {
    value = static_cast<T>(number(std::numeric_limits<T>::max()));
  }
  void get(double& amount) {
    // Floats that are not negative have the order of their bits.
    const auto bits = number(std::bit_cast<std::uint32_t>(largest_amount));
    amount = std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
  void get(std::string& text) { text = counted_bytes(); }
  template <typename T>
  void get(std::vector<T>& list) {
    list.clear();
    for (auto left = number(rest_.size()); left > 0 && is_sound_; --left) get(list.emplace_back());
  }
  template <typename T>
  void get(std::optional<T>& value) {
    value.reset();
    if (number(1) == 1) get(value.emplace(T()));
  }
  template <typename Record>
    requires requires(Record record) { members(record); }
  void get(Record& record) {
    if constexpr (OpenRecord<Record>) {
      Decoder inner(counted_bytes());
      std::apply([&](auto&... member) { (inner.get_if_there(member), ...); }, members(record));
      is_sound_ = is_sound_ && inner.is_sound_;
    } else {
      std::apply([&](auto&... member) { (get(member), ...); }, members(record));
    }
  }

 private:
  void get_if_there(auto& member) {
    if (!rest_.empty()) get(member);
  }

  std::string_view counted_bytes() {
    const auto size = number(rest_.size());
    is_sound_ = is_sound_ && size <= rest_.size();
    const auto bytes = rest_.substr(0, size);
    rest_.remove_prefix(bytes.size());
    return bytes;
  }

  std::uint64_t number(std::uint64_t most) {
    std::uint64_t value = 0;
    for (int shift = 0; is_sound_ && shift < 64 && !rest_.empty(); shift += 7) {
      const std::uint64_t byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      value |= (byte & 0x7f) << shift;
      if (value > most) break;
      if (byte < 0x80) return value;
    }
    is_sound_ = false;
    return 0;
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

std::string encode(const auto& value) {
  Encoder encoder;
  encoder.put(value);
  return std::move(encoder.bytes);
}

// Safe on any bytes. Gives nothing unless they are just one `T`.
template <typename T>
std::optional<T> decode(std::string_view bytes) {
  Decoder decoder(bytes);
  T value{};
  decoder.get(value);
  return decoder.has_read_all() ? std::optional(std::move(value)) : std::nullopt;
}

}  // namespace structcache::server
