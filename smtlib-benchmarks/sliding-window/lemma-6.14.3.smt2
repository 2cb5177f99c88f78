; Lemma 6.14.3 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(assert (not (forall ((i Int) (j Int) (q Buffer))
  (= (test i (remove j q)) (and (test i q) (distinct i j))))))
(check-sat)
