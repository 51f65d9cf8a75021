-- With the arguments COUNT PADDING, asks for each numbered object, and ends once all have come whole.

local count, padding
local asked, missing, seen = 0, nil, {}

function init(args)
  count, padding = tonumber(args[1]), args[2]
  missing = count
end

-- wrk drops the first request, so the sweep wraps around.
function request()
  asked = asked + 1
  return wrk.format("GET", string.format("/objects/%06d", asked > count and 1 or asked % count))
end

function response(status, _, body)
  local number = tonumber(body:match("^/objects/(%d%d%d%d%d%d)"))
  if status ~= 200 or not number or body:sub(16) ~= padding then
    print("a wrong reply with status " .. status .. ": " .. body:sub(1, 300))
    os.exit(1)
  end
  if not seen[number] then
    seen[number], missing = true, missing - 1
  end
  if missing == 0 then
    print("complete")
    os.exit(0)
  end
end
