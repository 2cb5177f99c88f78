; Lemma 6.19.4 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec smaller ((i Int) (q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (< i j) (smaller i r))))))
(assert (not (forall ((i Int) (j Int) (q Buffer))
  (=> (and (< i j) (smaller j q)) (smaller i q)))))
(check-sat)
