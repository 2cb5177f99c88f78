; Escapes, the ends of the alphabet, and how a value is written back.
(declare-const s String)
(check-sat)
;> sat
(eval (str.len "\n"))
;> 2
(eval (str.len "\u{2FFFF}\u0041\u{d800}"))
;> 3
(eval (str.len "\u{30000}"))
;> 9
(eval (str.++ "say ""hi""" (str.from_code 10) (str.from_code 92) "u"))
;> "say ""hi""\u{a}\u{5c}u"
(eval (str.from_code 196608))
;> ""
(check-sat-assuming ((> (str.to_code s) 196607)))
;> unsat
(check-sat-assuming ((> (str.to_code s) 196606)))
;> sat
(eval s)
;> "\u{2ffff}"
