; What the standard says at the edges holds of unknown strings too.
(declare-const s String)
(declare-const t String)
(declare-const n Int)
(check-sat-assuming ((< n 0) (distinct (str.substr s n 5) "")))
;> unsat
(check-sat-assuming ((distinct (str.indexof s "" (str.len s)) (str.len s))))
;> unsat
(check-sat-assuming ((> n (str.len s)) (>= (str.indexof s t n) 0)))
;> unsat
(check-sat-assuming ((= (str.len t) 0) (distinct (str.replace s t "x") (str.++ "x" s))))
;> unsat
(check-sat-assuming ((= (str.len t) 0) (distinct (str.replace_all s t "x") s)))
;> unsat
(check-sat-assuming ((str.prefixof "-" s) (>= (str.to_int s) 0)))
;> unsat
(check-sat-assuming ((= (str.len s) 3) (= (str.to_int s) 7)))
;> sat
(eval s)
;> "007"
(check-sat-assuming ((= (str.from_int n) (str.++ "0" s)) (distinct n 0)))
;> unsat
(check-sat-assuming ((str.< s t) (str.< t s)))
;> unsat
(check-sat-assuming ((str.in_re s ((_ re.loop 3 2) re.allchar))))
;> unsat
(check-sat-assuming ((= s "abbc") (= t (str.replace_re s (re.+ (str.to_re "b")) "-"))))
;> sat
(eval t)
;> "a-bc"
