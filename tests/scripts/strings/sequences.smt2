; The operators of z3 and cvc5, over other items than characters.
(declare-const q (Seq Int))
(declare-const r (Seq Int))
(define-fun two ((a Int) (b Int)) (Seq Int) (seq.++ (seq.unit a) (seq.unit b)))
(check-sat-assuming ((= (seq.map (lambda ((n Int)) (* 2 n)) q) (two 4 6))))
;> sat
(eval q)
;> (seq.++ (seq.unit 2) (seq.unit 3))
(check-sat-assuming ((seq.contains (seq.map (lambda ((n Int)) (* 2 n)) q) (seq.unit 5))))
;> unsat
(check-sat-assuming ((= q (seq.rev q)) (= (seq.len q) 2) (= (seq.foldl (lambda ((s Int) (n Int)) (+ s n)) 0 q) 7)))
;> unsat
(check-sat-assuming ((distinct (seq.len (seq.update q 3 r)) (seq.len q))))
;> unsat
(check-sat-assuming ((> (seq.indexof q r 0) (seq.last_indexof q r)) (< (seq.len q) 4)))
;> unsat
(check-sat-assuming ((= (seq.replace q (seq.unit 1) (two 2 2)) (two 2 1))))
;> unsat
