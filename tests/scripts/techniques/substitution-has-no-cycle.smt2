; The first equation defines `old` by `new` and vanishes. The last must not define `new` by `old`.
(declare-const old (Array Int Bool))
(declare-const new (Array Int Bool))
(declare-const count Int)
(assert (= old (store new 3 true)))
(assert (= count 7))
(check-sat)
;> sat
(push)
(assert (= new (store old 4 false)))
(check-sat)
;> sat
(assert (not (select new 3)))
(check-sat)
;> unsat
