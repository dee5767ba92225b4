# English is what redd says when no file says otherwise, so only its formats are here.
# fr.yml lists every word and sentence that `words` can replace.
decimal_mark: "."
thousands_mark: ","
percent_sign: "%"
interval: "({lower}, {upper})"
quotation_marks: ["“", "”"]
date: "{year}-{mm}-{dd}"
time: "{hh}:{minutes}"
months: [January, February, March, April, May, June, July, August, September, October, November, December]
short_months: [Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec]
