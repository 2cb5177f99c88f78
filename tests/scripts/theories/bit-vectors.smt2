(declare-const x (_ BitVec 8))
(declare-const zero (_ BitVec 8))
(declare-const n Int)
(assert (bvule zero #x00))
(check-sat-assuming ((or (distinct (bvudiv x zero) #xff) (distinct x (bvurem x zero) ) (distinct x (bvsmod x zero)))))
;> unsat
(check-sat-assuming ((distinct (bvsdiv x zero) (ite (bvslt x zero) #x01 #xff))))
;> unsat
(check-sat-assuming ((bvnego x)))
;> sat
(get-value (x (sbv_to_int x) (bv2nat x) (bvsdivo x #xff) (bvredor x) (bvredand x) (bvsmod #xf9 #x02) (bvsrem #xf9 #x02)))
;> ((x #x80) ((sbv_to_int x) (- 128)) ((bv2nat x) 128) ((bvsdivo x #xff) true) ((bvredor x) #b1) ((bvredand x) #b0) ((bvsmod #xf9 #x02) #x01) ((bvsrem #xf9 #x02) #xff))
(check-sat-assuming ((= ((_ int2bv 8) n) #xfe) (< (- 200) n 200)))
;> sat
(get-value (n ((_ rotate_left 18446744073709551617) #b001)))
;> ((n (- 2)) (((_ rotate_left 18446744073709551617) #b001) #b100))
