#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <unordered_map>

namespace structcache::server {

// Stands for a client's address. In a cluster it is that of the client at the edge.
using ClientId = std::uint32_t;

// Gives out items in turn by client, and each client's in order of arrival. Not thread-safe.
template <typename Item>
class FairQueue {
 public:
  bool empty() const { return turns_.empty(); }

  std::size_t count_of(ClientId client) const {
    const auto found = by_client_.find(client);
    return found == by_client_.end() ? 0 : found->second.size();
  }

  void push(ClientId client, Item item) {
    auto& items = by_client_[client];
    if (items.empty()) turns_.push_back(client);
    items.push_back(std::move(item));
  }

  // These three need an item.
  Item pop() {
    const auto client = turns_.front();
    turns_.pop_front();
    auto& items = by_client_.at(client);
    auto item = std::move(items.front());
    items.pop_front();
    if (items.empty()) {
      by_client_.erase(client);
    } else {
      turns_.push_back(client);
    }
    return item;
  }
  ClientId busiest_client() const {
    return std::ranges::max(turns_, {}, [this](ClientId client) { return count_of(client); });
  }
  Item last_of(ClientId client) const { return by_client_.at(client).back(); }

  // False if it is not there.
  bool remove(ClientId client, const Item& item) {
    const auto found = by_client_.find(client);
    if (found == by_client_.end() || std::erase(found->second, item) == 0) return false;
    if (found->second.empty()) {
      by_client_.erase(found);
      std::erase(turns_, client);
    }
    return true;
  }

 private:
  std::unordered_map<ClientId, std::deque<Item>> by_client_;
  std::deque<ClientId> turns_;
};

}  // namespace structcache::server
