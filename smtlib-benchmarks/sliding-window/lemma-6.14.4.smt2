; Lemma 6.14.4 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(declare-fun missing (Int) Datum)
(define-fun-rec retrieve ((i Int) (q Buffer)) Datum
  (match q ((empty (missing i)) ((inb d j r) (ite (= i j) d (retrieve i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(assert (not (forall ((i Int) (j Int) (q Buffer))
  (=> (distinct i j) (= (retrieve i (remove j q)) (retrieve i q))))))
(check-sat)
