; Lemma 6.18.5 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(assert (not (forall ((i Int) (q Buffer) (d Datum))
  (= (remove i (add d i q)) (remove i q)))))
(check-sat)
