-- The costliest URLs that the shop's limits allow, for wrk to send beside those of load.lua.

local words = { "trail", "boot", "jacket", "tent", "rain", "down", "pack", "shirt", "red", "black", "nordkamm", "winter" }

local function word() return words[math.random(#words)] end

local function joined(count, separator, part)
  local parts = {}
  for n = 1, count do parts[n] = part() end
  return table.concat(parts, separator)
end

local function misspelt() return word() .. string.char(math.random(97, 122), math.random(97, 122)) end
local function excluded_phrase() return "-%22" .. word() .. "+" .. word() .. "%22" end

local urls = {
  function() return "/search?q=" .. joined(64, "+", word) end,
  function() return "/search?q=" .. joined(64, "+", misspelt) end,
  function() return "/search?q=" .. joined(70, "+", excluded_phrase) end,
  function() return "/search?af-suggest[q]=" .. joined(20, "+", word) .. "+t" end,
  function() return "/search/page-" .. math.random(9000, 10000) .. "?sort=price,-best,newest" end,
  function()
    return "/search/color-black/color-navy/color-red/without-teal/size-m/size-l/size-42/brand-nordkamm/brand-tarnwick"
      .. "/budget-under-50/budget-100-200/price-" .. math.random(40) .. "+?per_page=100&q=" .. joined(3, "+", misspelt)
  end,
}

function request() return wrk.format("GET", urls[math.random(#urls)]()) end
