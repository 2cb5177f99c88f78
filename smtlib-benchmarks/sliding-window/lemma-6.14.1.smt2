; Lemma 6.14.1 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec highest ((q Buffer)) Int
  (match q ((empty 0) ((inb d i r) (ite (>= i (highest r)) i (highest r))))))
(assert (not (forall ((i Int) (q Buffer))
  (=> (test i q) (<= i (highest q))))))
(check-sat)
