; With this many sets there are too many regions to list.
(declare-const s0 (Set Int))
(declare-const s1 (Set Int))
(declare-const s2 (Set Int))
(declare-const s3 (Set Int))
(declare-const s4 (Set Int))
(declare-const s5 (Set Int))
(declare-const s6 (Set Int))
(declare-const s7 (Set Int))
(declare-const s8 (Set Int))
(declare-const s9 (Set Int))
(declare-const s10 (Set Int))
(declare-const s11 (Set Int))
(declare-const s12 (Set Int))
(declare-const s13 (Set Int))
(define-fun all () (Set Int) (set.union s0 s1 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 s12 s13))
(assert (= 2
  (set.card s0) (set.card s1) (set.card s2) (set.card s3) (set.card s4) (set.card s5) (set.card s6)
  (set.card s7) (set.card s8) (set.card s9) (set.card s10) (set.card s11) (set.card s12) (set.card s13)))
(check-sat-assuming ((> (set.card all) 28)))
;> unsat
(check-sat-assuming ((= (set.card all) 4)))
;> sat
(check-sat-assuming ((= (set.card all) 28)))
;> sat
