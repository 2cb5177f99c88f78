(declare-const s String)
(declare-const w String)
(assert (str.in_re s (re.+ (re.++ (str.to_re w) (str.to_re ";")))))
(check-sat-assuming ((= s "ab;ab;") (< (str.len w) 3)))
;> sat
(eval w)
;> "ab"
(check-sat-assuming ((= s "ab;ba;") (< (str.len w) 3)))
;> unsat
