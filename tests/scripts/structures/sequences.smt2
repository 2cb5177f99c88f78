(declare-const x (Seq Int))
(declare-const y (Seq Int))
(declare-const z (Seq Int))
(define-fun repeats ((a Int) (w (Seq Int))) Bool (= (seq.++ (seq.unit a) w) (seq.++ w (seq.unit a))))
; Two periodic words that share a part.
(check-sat-assuming ((repeats 1 x) (repeats 2 y) (seq.contains x z) (seq.contains y z) (> (seq.len z) 0)))
;> unsat
(check-sat-assuming ((distinct (seq.rev (seq.++ x y)) (seq.++ (seq.rev y) (seq.rev x)))))
;> unsat
(check-sat-assuming ((repeats 7 x) (= (seq.len x) 100000)))
;> sat
(eval (seq.nth x 99999))
;> 7
; Out of range, a read is some function of the word and the position.
(check-sat-assuming ((= (seq.len x) 0) (distinct (seq.nth x 0) (seq.nth x 1))))
;> sat
(check-sat-assuming ((= (seq.len x) (seq.len y) 0) (distinct (seq.nth x 3) (seq.nth y 3))))
;> unsat
; Sequences as items, as fields and as arguments.
(declare-datatype Box ((box (content (Seq (Seq Bool))))))
(declare-fun weight (Box) Int)
(declare-const p (Seq Bool))
(declare-const q (Seq Bool))
(assert (distinct (weight (box (seq.unit p))) (weight (box (seq.unit q)))))
(check-sat-assuming ((= (seq.len p) (seq.len q) 1) (= (seq.nth p 0) (seq.nth q 0))))
;> unsat
(check-sat-assuming ((= (seq.len p) (seq.len q) 1)))
;> sat
(assert (= x seq.empty))
;> (error "line 29 column 14: in 'seq.empty': its sort is not determined; give it with 'as'")
; Quantifiers over positions hear of the reads that other terms imply.
(define-fun positive ((w (Seq Int))) Bool
  (forall ((i Int)) (=> (and (<= 0 i) (< i (seq.len w))) (> (seq.nth w i) 0))))
(check-sat-assuming ((positive x) (seq.contains x (seq.unit 0))))
;> unsat
(check-sat-assuming ((positive x) (positive y) (not (positive (seq.++ x y)))))
;> unsat
(check-sat-assuming ((distinct x y) (= (seq.len x) (seq.len y))
  (forall ((i Int)) (=> (and (<= 0 i) (< i (seq.len x))) (= (seq.nth x i) (seq.nth y i))))))
;> unsat
(check-sat-assuming ((forall ((w (Seq Int))) (= (seq.nth w 0) 0))))
;> unsat
