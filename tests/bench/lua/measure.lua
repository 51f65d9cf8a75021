-- Asks for the URL, or with the arguments COUNT EXPONENT SEED for numbered objects by Zipf's law.
-- It defines no response(), which would make wrk keep each reply.

local ffi = require("ffi")
ffi.cdef("int usleep(unsigned microseconds);")

local pause_microseconds = 10000
local next_request
local calls = 0

local function zipf_requests(count, exponent, seed)
  local cumulative = {}
  for rank = 1, count do
    cumulative[rank] = (cumulative[rank - 1] or 0) + rank ^ -exponent
  end
  math.randomseed(seed)
  local head_end = " HTTP/1.1\r\nHost: " .. wrk.headers["Host"] .. "\r\n\r\n"

  return function()
    local point, low, high = math.random() * cumulative[count], 1, count
    while low < high do
      local middle = math.floor((low + high) / 2)
      if cumulative[middle] < point then low = middle + 1 else high = middle end
    end
    -- A prime stride, so that the popular objects were not stored one after the other.
    return string.format("GET /objects/%06d%s", low * 7919 % count, head_end)
  end
end

function init(args)
  if args[1] then
    next_request = zipf_requests(tonumber(args[1]), tonumber(args[2]), tonumber(args[3]))
  else
    local always = wrk.format()
    next_request = function() return always end
  end
  print("ready")
  io.flush()
end

-- wrk checks one request, connects, and then asks for the next. The pause there lets the server
-- accept every connection first. Without it, that wait would be the p99 of a short turn.
function request()
  calls = calls + 1
  if calls == 2 then ffi.C.usleep(pause_microseconds) end
  return next_request()
end

function done(summary, latency)
  local errors = summary.errors
  print("figures", summary.requests, summary.duration - pause_microseconds, latency:percentile(99),
        summary.bytes, errors.connect + errors.read + errors.write + errors.status + errors.timeout)
end
