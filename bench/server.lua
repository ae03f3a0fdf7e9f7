-- Four requests in five are for one of the ids cached at the start. The fifth is for a new id, so it
-- writes and evicts.
local size, fresh

function init(args)
  size = tonumber(args[1])
  fresh = tonumber(args[2])
end

function request()
  if math.random(5) > 1 then return wrk.format("GET", "/products/" .. math.random(0, size - 1)) end
  fresh = fresh + 1
  return wrk.format("GET", "/products/" .. fresh)
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"throughput": %f, "p99": %f, "worst": %f, "errors": %d}\n',
    summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, latency.max / 1000,
    e.connect + e.read + e.write + e.status + e.timeout))
end
