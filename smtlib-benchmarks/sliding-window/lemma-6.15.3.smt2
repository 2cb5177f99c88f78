; Lemma 6.15.3 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec next-empty ((i Int) (q Buffer)) Int
  (ite (test i q) (next-empty (+ i 1) q) i))
(assert (not (forall ((i Int) (j Int) (q Buffer))
  (=> (not (and (<= i j) (< j (next-empty i q))))
      (= (next-empty i (remove j q)) (next-empty i q))))))
(check-sat)
