(declare-const s String)
(assert (str.in.re s (re.+ (str.to.re "42"))))
(assert (< 100 (str.to.int s) 10000))
(assert (not (str.in.re s re.nostr)))
(check-sat)
;> sat
(eval (int.to.str (+ (str.to.int s) 1)))
;> "4243"
