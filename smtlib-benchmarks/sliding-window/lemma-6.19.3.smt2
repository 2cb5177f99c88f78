; Lemma 6.19.3 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec smaller ((i Int) (q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (< i j) (smaller i r))))))
(assert (not (forall ((i Int) (q Buffer))
  (=> (smaller i q) (= (remove i q) q)))))
(check-sat)
