-- Asks for the URL, or with the arguments COUNT EXPONENT SEED for numbered objects by Zipf's law.
-- It defines no response(), which would make wrk keep each reply.

local head_end, cumulative = nil, {}

local function zipf_request()
  local point, low, high = math.random() * cumulative[#cumulative], 1, #cumulative
  while low < high do
    local middle = math.floor((low + high) / 2)
    if cumulative[middle] < point then low = middle + 1 else high = middle end
  end
  -- A prime stride, so that the popular objects were not stored one after the other.
  return string.format("GET /objects/%06d%s", low * 7919 % #cumulative, head_end)
end

local function use_zipf(count, exponent, seed)
  for rank = 1, count do
    cumulative[rank] = (cumulative[rank - 1] or 0) + rank ^ -exponent
  end
  math.randomseed(seed)
  head_end = " HTTP/1.1\r\nHost: " .. wrk.headers["Host"] .. "\r\n\r\n"
  request = zipf_request
end

function init(args)
  if args[1] then use_zipf(tonumber(args[1]), tonumber(args[2]), tonumber(args[3])) end
  print("ready")
  io.flush()
end

function done(summary, latency)
  local errors = summary.errors
  print("figures", summary.requests, summary.duration, latency:percentile(99), summary.bytes,
        errors.connect + errors.read + errors.write + errors.status + errors.timeout)
end
